"""A table of text cells, wherever it came from, that knows how to point at one of them."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError
from .cells import NumberColumn, are_row_numbers, cells_at, looks_numeric, repeats
from .guesses import Guesses
from .vocabulary import Role, words_of

Rows = list[list[str]]

SAMPLE = 200  # rows that are enough to tell what a column holds
PEERS = 50  # columns that are enough to show the decimal mark
_FIRST_ROWS = 50_000  # among which the ids of a long table nearly always come again
_LISTED, _LONGEST = 20, 40  # headings in a message, and characters of each


class NoColumnError(InputError):
    """An option names a column that a table lacks."""


def _folded(heading: str) -> str:
    return " ".join(heading.split()).casefold()


@attrs.frozen(kw_only=True, eq=False)
class Grid:
    """Rows of cells as they stand in a file, before anything is known of what they mean."""

    label: str
    rows: Rows
    packed: Sequence[Sequence[str]] = ()  # further rows, as the pieces of each `PackedColumn`
    line_of: Callable[[int], int] = lambda row: row + 1  # the number that messages give a row
    row_word: str = "line"  # what they call it
    decimal: str | None = None  # the mark that the file's format makes likely
    is_typed: bool = False  # whether cells may be `Number`s
    geometry: tuple[str, str] | None = None  # the first two columns are these coordinates
    system: Any = None  # the `pyproj.CRS` that the source declares for those
    lines: Any = None  # of a layer of roads, shapely's shape for each row
    prefers_plane: bool = False  # whether a projection stays in its plane unless something forbids
    guesses: Guesses = attrs.Factory(Guesses)  # where the guesses about it are kept
    has_row_names: bool = False  # whether its form shows that each row begins with a label
    is_frame: bool = False

    def where(self, row: int) -> str:
        return f"{self.label}, {self.row_word} {self.line_of(row)}"


@attrs.frozen(kw_only=True, eq=False)
class Table:
    """Columns of cells under their headings, without titles and empty rows."""

    grid: Grid
    headings: list[str]  # "1", "2", ... where there is no header
    has_header: bool
    columns: list[Sequence[str]]
    rows: Sequence[int]  # the grid's row for each of the table's
    notes: tuple[str, ...] = ()
    unheaded: tuple[int, ...] = ()  # the columns that the header leaves blank
    index: int | None = None  # the column that holds a data frame's index
    inferred: tuple[int, ...] = ()  # the columns whose headings are not the user's, but a guess
    units: Mapping[int, str] = attrs.Factory(dict)  # by column, from a row under the header
    transpose_of: Table | None = None  # whose columns its rows are, for messages

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def label(self) -> str:
        return self.grid.label

    @property
    def guesses(self) -> Guesses:
        return self.grid.guesses

    def where(self, row: int) -> str:
        if self.transpose_of is not None:
            return f"{self.label}, column {self.transpose_of.headings[self.rows[row]]}"
        return self.grid.where(self.rows[row])

    def error(self, row: int, column: int, message: str) -> InputError:
        """An error that names a cell by its line and column."""
        if self.transpose_of is not None and column:
            return self.transpose_of.error(column - 1, self.rows[row], message)
        return InputError(f"{self.where(row)}, column {self.headings[column]}: {message}")

    def title(self, column: int) -> str:
        """What to call a column in a summary."""
        if column == self.index and column in self.unheaded:
            return "the index"
        is_headed = self.has_header and column not in self.unheaded
        return self.headings[column] if is_headed else f"column {self.headings[column]}"

    def heading_with_unit(self, column: int) -> str:
        unit = self.units.get(column)
        return self.headings[column] + (f" ({unit})" if unit else "")

    def reference(self, column: int) -> str:
        """What an option would call a column: its heading, unless only its number tells it apart."""
        heading = _folded(self.headings[column])
        is_shared = [_folded(each) for each in self.headings].count(heading) > 1
        is_own = self.headings[column] != "none" and column not in self.inferred
        return (
            " ".join(self.headings[column].split()) if is_own and not is_shared else str(column + 1)
        )

    def is_exactly(self, column: int, *roles: Role) -> bool:
        """Whether the user has headed a column with a usual word of these roles, and nothing else."""
        is_headed = self.has_header and column not in self.inferred
        return is_headed and any(role.is_exactly(self.headings[column]) for role in roles)

    def guess_column(self, option: str, column: int, *roles: Role) -> None:
        """Record that no option has named this column, unless its heading says exactly what it is."""
        # Once a guess about INPUT is stated, it holds for other tables that have such a column too.
        of_input = str(self.guesses.taken.get(("input", option), "0"))
        is_contested = not of_input.isdecimal() and self.lookup(of_input) not in (None, column)
        if is_contested or not self.is_exactly(column, *roles):
            self.guesses.take(option, self.reference(column))

    def texts(self, column: int) -> list[str]:
        return list(map(str.strip, self.columns[column]))

    def has_repeats(self, column: int) -> bool:
        """Whether some text comes twice. In a long table the first rows show that."""
        cells = self.columns[column]
        return any(repeats(list(map(str.strip, cells[:end]))) for end in (_FIRST_ROWS, None))

    def sample(self, column: int) -> list[str]:
        """Those of a column's first cells that are filled."""
        return [text for cell in self.columns[column][:SAMPLE] if (text := cell.strip())]

    def others(self, taken: Collection[int | None]) -> list[int]:
        return sorted(set(range(len(self.columns))).difference(taken))

    def is_numeric(self, column: int) -> bool:
        """Whether most of the first cells that are filled are numbers."""
        if isinstance(self.columns[column], NumberColumn):
            return True
        cells = self.sample(column)
        return 2 * sum(map(looks_numeric, cells)) > len(cells)

    def counts_rows(self, column: int) -> bool:
        return are_row_numbers(self.sample(column))

    def with_rows(self, rows: Sequence[int], *notes: str) -> Table:
        return attrs.evolve(
            self,
            columns=[cells_at(column, rows) for column in self.columns],
            rows=[self.rows[row] for row in rows],
            notes=(*self.notes, *notes),
        )

    def preferring_plane(self, prefers_plane: bool) -> Table:
        return attrs.evolve(self, grid=attrs.evolve(self.grid, prefers_plane=prefers_plane))

    def with_column(self, column: int, cells: Sequence[str]) -> Table:
        return attrs.evolve(
            self, columns=[*self.columns[:column], cells, *self.columns[column + 1 :]]
        )

    def with_new_column(self, heading: str, cells: Sequence[str]) -> Table:
        """It replaces any that has this heading."""
        if (replaced := self.lookup(heading)) is not None:
            return self.with_column(replaced, cells)
        return attrs.evolve(
            self, headings=[*self.headings, heading], columns=[*self.columns, cells]
        )

    def lookup(self, name: str) -> int | None:
        """The column with this heading, in any letter case, or with this number from 1."""
        for fold in (str.strip, _folded):
            found = [k for k, heading in enumerate(self.headings) if fold(heading) == fold(name)]
            if len(found) > 1:
                raise InputError(
                    f"{self.label} has {len(found)} columns named {name}; give the number of one"
                )
            if found:
                return found[0]
        return int(name) - 1 if name.isdecimal() and 0 < int(name) <= len(self.headings) else None

    def named(self, name: str, option: str) -> int:
        """The column that an option names."""
        if (column := self.lookup(name)) is None:
            # A long unit in brackets would keep a heading from looking like its own name.
            alike = [each for each in self.headings if words_of(each) == words_of(name)]
            hint = f" Did you mean {alike[0]}?" if alike else suggestion(name, self.headings)
            raise NoColumnError(
                f"{self.label} has no column {name} for {option}.{hint} "
                f"Its columns: {self.listing()}"
            )
        return column

    def find(self, role: Role, among: Sequence[int] | None = None, **options: bool) -> list[int]:
        """The columns whose headings suit a role."""
        among = range(len(self.headings)) if among is None else among
        if not self.has_header:
            return []
        return [
            among[k] for k in role.matches([self.headings[column] for column in among], **options)
        ]

    def only(self, found: Sequence[int], what: str, option: str) -> int | None:
        """The one column that was found, if any. Two are a question."""
        if len(found) > 1:
            raise InputError(
                f"{self.label} has several columns that could be {what}: {self.listing(found)}. "
                f"Which is it? Say so with {option}"
            )
        return found[0] if found else None

    def listing(self, columns: Sequence[int] | None = None) -> str:
        names = self.headings if columns is None else [self.headings[column] for column in columns]
        shown = ", ".join(name[:_LONGEST] for name in names[:_LISTED])
        return f"{shown}, ..." if len(names) > _LISTED else shown
