"""A spec for any built-in, with a value for each parameter that has no default."""

import attrs

from varignon.composer.declaration import parameters_of
from varignon.composer.registry import registry

# By the parameter's name. They bind on the problems of `testing.check`, and can be met there.
_VALUES = {
    "radius": 9,
    "distance": 12,
    "within": 20,
    "share": 0.7,
    "tolerance": 0.3,
    "limit": 45,
    "amount": 2,
    "rate": 0.5,
    "full": 5,
    "none": 20,
    "busy": 0.3,
    "failure": 0.2,
    "levels": 2,
    "penalty": 60,
}


def spec_of(name):
    """A column or a table gets its own name as a heading."""
    value = next(entry.value for entry in registry().entries if entry.name == name)
    declared = parameters_of(value).values() if isinstance(value, type) else ()
    needed = [each for each in declared if each.default is attrs.NOTHING]
    given = (
        f"{each.name}={_VALUES.get(each.name, each.name) if each.column else _VALUES[each.name]}"
        for each in needed
    )
    return f"{name}({', '.join(given)})" if needed else name
