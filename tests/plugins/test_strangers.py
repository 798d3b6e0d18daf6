"""The built-ins use nothing of Varignon that docs/api.md does not offer to everyone."""

import ast
import inspect
import re
import runpy
from collections import defaultdict

import numpy as np
import pytest
from plain import ROOT

import varignon

GENERATE = runpy.run_path(str(ROOT / "docs/generate.py"))
FILES = sorted([*(ROOT / "plugins").rglob("*.py"), *(ROOT / "examples").rglob("varignon_*.py")])
MODULES = {"varignon": [*varignon.__all__, "kernels"], "varignon.kernels": varignon.kernels.__all__}


def parsed(path):
    return ast.parse(path.read_text(encoding="utf-8"))


def class_in(annotation):
    """The name of the one class that an annotation, or a call, stands for."""
    text = ast.unparse(annotation.func if isinstance(annotation, ast.Call) else annotation)
    return re.sub(r"^\w+\.| \| None$", "", text)


def declared(paths):
    """For each class, its members and the name of each one's class, where the source says it."""
    members, bases = defaultdict(dict), {}
    for cls in (n for path in paths for n in ast.walk(parsed(path)) if isinstance(n, ast.ClassDef)):
        own, bases[cls.name] = members[cls.name], [ast.unparse(base) for base in cls.bases]
        given = {
            n.arg: n.annotation for n in ast.walk(cls) if isinstance(n, ast.arg) and n.annotation
        }
        for node in ast.walk(cls):
            if (
                isinstance(node, ast.Attribute)
                and ast.unparse(node).removesuffix(node.attr) == "self."
            ):
                own.setdefault(
                    node.attr, class_in(given[node.attr]) if node.attr in given else None
                )
            elif isinstance(node, ast.AnnAssign) and (
                node in cls.body or "." in ast.unparse(node.target)
            ):
                own[ast.unparse(node.target).removeprefix("self.")] = class_in(node.annotation)
            elif isinstance(node, ast.FunctionDef) and node in cls.body:
                returned = node.returns and class_in(node.returns)
                own[node.name] = cls.name if returned == "Self" else returned

    def inherited(name):
        above = {k: v for base in bases.get(name, ()) for k, v in inherited(base).items()}
        return above | {k: v or above.get(k) for k, v in members[name].items()}

    return {name: inherited(name) for name in bases}


PUBLIC = {
    thing.__name__: {name for name, _, _ in GENERATE["members"](thing)}
    for thing in GENERATE["public_objects"]().values()
    if inspect.isclass(thing) and not thing.__module__.startswith(("varignon.plugins", "numpy"))
}
PUBLIC["Instance"] = PUBLIC["Problem"]
for enumeration in (varignon.kernels.Form, varignon.kernels.Metric):
    del PUBLIC[enumeration.__name__]
OURS, THEIRS = declared((ROOT / "framework").rglob("*.py")), declared(FILES)
# Where the class of an object cannot be told, a name that only private members have gives it away.
ONLY_PRIVATE = {name for cls in PUBLIC for name in OURS.get(cls, ())}.difference(
    *PUBLIC.values(), *THEIRS.values(), *map(dir, (np.ndarray, list, dict, set, str, range))
)


def class_of(node, names):
    match node:
        case ast.Name():
            return names.get(node.id, node.id if node.id in PUBLIC else None)
        case ast.Attribute():
            owner = class_of(node.value, names)
            return (OURS if owner in PUBLIC else THEIRS).get(owner, {}).get(node.attr)
        case ast.Call():
            return class_of(node.func, names)
    return None


def bindings(target, value):
    if isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple):
        for pair in zip(target.elts, value.elts, strict=False):
            yield from bindings(*pair)
    elif isinstance(target, ast.Name):
        yield target.id, value


def private_members(node, names):
    """Follows annotations and assignments through the source, in its order."""
    if isinstance(node, ast.ClassDef | ast.FunctionDef | ast.Lambda):
        names = dict(names)
    if isinstance(node, ast.ClassDef):  # The term `Budget` is not the framework's.
        names["self"] = f"plugins.{node.name}" if node.name in PUBLIC else node.name
    for child in ast.iter_child_nodes(node):
        yield from private_members(child, names)
    match node:
        case ast.arg(annotation=annotation) if annotation:
            names[node.arg] = class_in(annotation)
        case ast.Import():
            names |= {alias.asname or alias.name: "module" for alias in node.names}
        case ast.Assign(targets=[target], value=value) | ast.NamedExpr(target=target, value=value):
            names |= {name: class_of(each, names) for name, each in bindings(target, value)}
        case ast.Attribute():
            owner, text = class_of(node.value, names), ast.unparse(node.value)
            if offered := MODULES.get(text) or MODULES.get(f"varignon.{text}"):
                is_private = node.attr not in offered
            elif owner in PUBLIC:
                is_private = node.attr not in PUBLIC[owner]
            else:
                is_private = owner is None and node.attr in ONLY_PRIVATE
            yield from [ast.unparse(node)] * is_private


def private_imports(tree, depth):
    """`depth` is how many packages up a relative import may go, and stay among the plugins."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                module = getattr(node, "module", None) or alias.name
                if level := getattr(node, "level", 0):
                    is_private = level > depth
                elif isinstance(node, ast.Import):
                    is_private = module.startswith("varignon.") and module not in MODULES
                else:
                    is_private = module.startswith("varignon") and alias.name not in MODULES.get(
                        module, ()
                    )
                yield from [alias.name] * is_private


def trespasses(tree, depth=1):
    return [*private_imports(tree, depth), *private_members(tree, {})]


@pytest.mark.parametrize("path", FILES, ids=lambda path: str(path.relative_to(ROOT)))
def test_a_built_in_is_a_stranger(path):
    assert not trespasses(parsed(path), len(path.relative_to(ROOT).parts) - 1)


@pytest.mark.parametrize(
    "code",
    [
        "from varignon.model.solution import Solution",
        "from varignon.kernels import new_state",
        "import varignon.control.run",
        "from ..model import places",
        "kernels.runtime",
        "def f(run: Run): return run.budget",
        "def f(run: Run): return run.problem.layout",
        "def f(solution: Solution):\n    a, b = 1, solution.state\n    return b.best",
        "def f(state: State): return state.places.x",
        "lambda own: own.monitor",
    ],
)
def test_each_way_to_trespass_is_seen(code):
    assert len(trespasses(ast.parse(code))) == 1


def test_every_public_kernel_is_needed_by_a_built_in_or_the_tutorial():
    tutorial = (ROOT / "docs/kernels.md").read_text(encoding="utf-8")
    trees = [*map(parsed, FILES), *map(ast.parse, re.findall(r"(?s)```python\n(.*?)```", tutorial))]
    used = set()
    for node in (node for tree in trees for node in ast.walk(tree)):
        if isinstance(node, ast.ImportFrom) and node.module == "varignon.kernels":
            used |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "kernels":
            used.add(node.attr)
    assert not set(varignon.kernels.__all__) - used
