"""What the user has said about their tables."""

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError
from .guesses import Guesses
from .vocabulary import UNLIMITED

LAYOUTS = ("matrix", "transposed", "long")


def _with_unlimited_as_inf(text: str | None) -> str | None:
    return "inf" if text and UNLIMITED.fullmatch(text) else text


@attrs.frozen(kw_only=True)
class Heading:
    """A column that a term or an objective names."""

    text: str
    of: str  # customers, sites or pairs; or the parameter that has its table
    asker: str  # as a message calls the parameter: budget's cost
    labels: bool = False
    low: float | None = None  # the least number that it may hold


@attrs.frozen(kw_only=True)
class Options:
    """The keywords of `read` that bear on tables. A column is given by its heading or number."""

    x: str | None = None
    y: str | None = None
    lat: str | None = None
    lon: str | None = None
    weight: str | None = None
    id: str | None = None
    name: str | None = None
    demand: str | None = None
    # This and the next may be a number, or none, too.
    capacity: str | None = attrs.field(default=None, converter=_with_unlimited_as_inf)
    opening_cost: str | None = None
    customer_column: str | None = None
    site_column: str | None = None
    cost_column: str | None = None
    layout: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    crs: str | None = None
    header: bool | None = None
    repair: bool | None = None  # Unless it is stated, a repair is a guess.
    skip_incomplete: bool = False
    sum: bool = False
    strict: bool = False
    guesses: Guesses = attrs.Factory(Guesses)
    declared: tuple[Heading, ...] = ()
    is_planar: bool = False  # whether the metric wants a projection's x and y left as they are
    keeps_lines: bool = False  # whether the table is one of roads, whose shapes are no places

    def __attrs_post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is . or , and not {self.decimal!r}")
        if (self.x or self.y) and (self.lat or self.lon):
            raise InputError("give --x and --y, or --lat and --lon, but not both")
        if self.layout is not None and self.layout not in LAYOUTS:
            raise InputError(
                f"the layout is one of {', '.join(LAYOUTS)}, and not {self.layout!r}."
                + suggestion(self.layout, LAYOUTS)
            )
        for switch in SWITCHES:
            if (value := getattr(self, switch)) not in (None, True, False):
                raise InputError(f"{switch} is True or False, and not {value!r}")

    @property
    def named_columns(self) -> list[str]:
        """The columns of the places that the user has named."""
        given = (self.x, self.y, self.lat, self.lon, self.weight, self.id, self.name)
        return [name for name in given if name]

    @property
    def site_amounts(self) -> dict[str, str]:
        """For each option that names a column of the sites, the heading."""
        given = {"capacity": self.capacity, "opening_cost": self.opening_cost}
        return {option: text for option, text in given.items() if text and names_column(text)}

    @property
    def site_columns(self) -> list[str]:
        """Those, and the headings that terms name for the sites.

        A table of costs learns here which of its rows and columns describe the sites.
        """
        of_terms = [each.text for each in self.declared if each.of == "sites"]
        return [*self.site_amounts.values(), *of_terms]

    @property
    def claimed_columns(self) -> list[str]:
        """The columns of the model that are not guessed to be anything else, such as the weight."""
        return [*self.site_amounts.values(), *(each.text for each in self.declared)]

    @property
    def model_columns(self) -> list[str]:
        """Those, and that of the demands."""
        return [*self.claimed_columns, *filter(None, [self.demand])]

    def for_table(self, table: str) -> Options:
        """For opening one of the command's tables, by the name that pins give it."""
        return attrs.evolve(self, guesses=self.guesses.of(table))

    def record_repair(self) -> None:
        if self.repair is None:
            self.guesses.take("repair", True)

    def without_sites(self) -> Options:
        """For customers that are no sites, whose columns may be headed as the sites' are."""
        declared = tuple(each for each in self.declared if each.of != "sites")
        return attrs.evolve(self, capacity=None, opening_cost=None, declared=declared)

    @property
    def says_long(self) -> bool:
        """Whether the costs are said to be a long table, outright or by naming its columns."""
        if self.layout:
            return self.layout == "long"
        names_customers = self.customer_column and not says_none(self.customer_column)
        return bool(names_customers or self.site_column or self.cost_column)


def says_none(text: str) -> bool:
    """Whether an option says that there is no such column."""
    return text.casefold() == "none"


def names_column(text: str) -> bool:
    """Whether an option that takes NUMBER, COLUMN or none has been given a column."""
    try:
        float(text)
    except ValueError:
        return not says_none(text)
    return False


SWITCHES = ("header", "repair", "skip_incomplete", "sum", "strict")
_DERIVED = ("is_planar", "keeps_lines", "guesses", "declared")  # from other keywords of `read`
TEXTS = tuple(name for name in attrs.fields_dict(Options) if name not in (*SWITCHES, *_DERIVED))
