"""Blanks in a spec: `{a, b}` is one of these, and `...` is anything that fits."""

import ast

from .syntax import Source


def is_ellipsis(node: ast.AST) -> bool:
    return isinstance(node, ast.Constant) and node.value is ...


def is_blank(node: ast.AST) -> bool:
    return isinstance(node, ast.Set) or is_ellipsis(node)


def has_blanks(spec: str) -> bool:
    return any(map(is_blank, ast.walk(Source(spec.strip()).parse())))
