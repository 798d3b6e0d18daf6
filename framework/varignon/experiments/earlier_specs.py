"""Whether a spec that an earlier version wrote out describes one of today's components."""

import ast

from ..composer.declaration import parameters_of
from ..composer.syntax import dotted_name
from ..composer.writing import is_at_default, is_component, lasting_name, lasting_spec


def describes(node: ast.expr, value: object) -> bool:
    """A parameter that the spec lacks came later, and its default is what was done before."""
    if isinstance(value, tuple | list):
        return (
            isinstance(node, ast.List)
            and len(node.elts) == len(value)
            and all(map(describes, node.elts, value, strict=False))
        )
    if not is_component(value):
        return ast.unparse(node) == lasting_spec(value)
    head, keywords = (node.func, node.keywords) if isinstance(node, ast.Call) else (node, [])
    given, declared = {each.arg: each.value for each in keywords}, parameters_of(type(value))
    return (
        dotted_name(head) == lasting_name(type(value))
        and given.keys() <= declared.keys()
        and all(
            describes(given[name], getattr(value, name))
            if name in given
            else is_at_default(value, name)
            for name in declared
        )
    )
