"""The default of each parameter that a list of the public surface names. It runs on any release."""

import inspect
import pkgutil
import re

import attrs

from varignon.composer import catalogue
from varignon.composer.declaration import parameters_of


def defaults(surface):
    """A line for each. A flag has the default of its keyword in Python."""
    components = {each.name: each.value for each in catalogue.entries() if each.kind != "preset"}
    for line in surface:
        if found := re.fullmatch(r"python ([\w.]+)\((\w+)( at \d+)?, optional\)", line):
            parameters = inspect.signature(pkgutil.resolve_name(found[1])).parameters
            if found[2] in parameters:  # The keywords of a model stand behind **model.
                yield f"default python {found[1]}({found[2]}) = {_written(parameters[found[2]].default)}"
        elif found := re.fullmatch(r"spec (\w+)\((\w+)( first)?\)", line):
            declared = parameters_of(components[found[1]])[found[2]]
            if declared.default is not attrs.NOTHING:
                yield f"default spec {found[1]}({found[2]}) = {catalogue.default_of(declared)}"


def _written(value):
    """Releases of attrs differ in how they show a default that is made afresh."""
    return "made afresh" if repr(value) in ("NOTHING", "<factory>") else repr(value)
