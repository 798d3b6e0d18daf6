"""What the user has said about their tables."""

import attrs

from ..composer.syntax import suggestion
from ..errors import InputError

LAYOUTS = ("matrix", "transposed", "long")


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
    capacity: str | None = None  # This and the next may be a number, or none, too.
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
    repair: bool = True
    skip_incomplete: bool = False
    is_planar: bool = False  # whether the metric wants a projection's x and y left as they are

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
    def site_columns(self) -> list[str]:
        """The headings under which the user has said that capacities and opening costs stand."""
        return [text for text in (self.capacity, self.opening_cost) if text and names_column(text)]

    @property
    def model_columns(self) -> list[str]:
        """Those, and that of the demands."""
        return [*self.site_columns, *filter(None, [self.demand])]

    def without_sites(self) -> "Options":
        """For customers that are no sites, whose columns may be headed as the sites' are."""
        return attrs.evolve(self, capacity=None, opening_cost=None)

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


SWITCHES = ("header", "repair", "skip_incomplete")
TEXTS = tuple(name for name in attrs.fields_dict(Options) if name not in (*SWITCHES, "is_planar"))
