"""Names for solvers that are short enough for a legend or the head of a column."""

import ast
from collections import Counter
from collections.abc import Sequence

from ..composer.syntax import Source, dotted_name
from ..errors import SpecError
from ..results.plain_text import one_line

_WIDTH = 32  # characters: four of these head the columns of a page


def short_labels(solvers: Sequence[str]) -> dict[str, str]:
    """A different one for each solver. A long spec keeps what tells it from the others."""
    calls = {solver: call for solver in solvers if (call := _as_call(solver))}
    forms = {solver: solver for solver in solvers}
    for peers in ([], list(calls.values())):  # All are shortened alike, so that they read alike.
        if any(len(forms[solver]) > _WIDTH for solver in calls):
            forms |= {solver: _condensed(call, peers) for solver, call in calls.items()}
    counts = Counter(one_line(form, _WIDTH) for form in forms.values())
    labels = {}
    for number, (solver, form) in enumerate(forms.items(), 1):
        suffix = f" #{number}" * (counts[one_line(form, _WIDTH)] > 1)
        labels[solver] = one_line(form, _WIDTH - len(suffix)) + suffix
    return labels


def _as_call(solver: str) -> ast.Call | None:
    try:
        node = Source(solver).parse()
    except SpecError:  # It is a name that the user gave.
        return None
    return node if isinstance(node, ast.Call) else None


def _arguments(call: ast.Call) -> dict[object, ast.expr]:
    return {**dict(enumerate(call.args)), **{each.arg: each.value for each in call.keywords}}


def _condensed(node: ast.expr, peers: Sequence[ast.expr]) -> str:
    """Without the names of parameters that hold parts, or arguments that its namesakes all share.

    Dots stand for the latter, or a hybrid would read like the plain component that holds its parts.
    """
    if not isinstance(node, ast.Call):
        return ast.unparse(node)
    head = ast.unparse(node.func)
    namesakes = [
        _arguments(peer)
        for peer in peers
        if isinstance(peer, ast.Call) and ast.unparse(peer.func) == head
    ]
    kept, is_cut = [], False
    for name, value in _arguments(node).items():
        others = [each[name] for each in namesakes if name in each]
        if len(namesakes) > 1 and list(map(ast.dump, others)) == [ast.dump(value)] * len(namesakes):
            is_cut = True
            continue
        is_part = isinstance(value, ast.Call) or dotted_name(value) not in (None, "n", "p")
        prefix = "" if is_part or not isinstance(name, str) else f"{name}="
        kept.append(prefix + _condensed(value, others))
    kept += ["…"] * is_cut
    return f"{head}({', '.join(kept)})" if kept else head
