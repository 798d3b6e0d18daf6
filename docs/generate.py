"""Writes components.md and api.md from the declarations. The tests check that both are current."""

import ast
import functools
import inspect
import itertools
import re
import textwrap
from pathlib import Path

import varignon
import varignon.plugins
import varignon.testing
from varignon import kernels
from varignon.composer import catalogue
from varignon.composer.declaration import doc_of, parameters_of
from varignon.kernels.basics.containers import Worklist
from varignon.kernels.geometry.facilities import Places
from varignon.kernels.geometry.space import Sites
from varignon.model.trial import Trial

NOTICE = "<!-- Written by `make docs` from the source. -->"
DOCS = {  # of the public things that cannot carry their own
    "varignon.hookimpl": "Marks a function as a [hook](plugins.md#hooks).",
    "varignon.kernels.CAPACITY_TOLERANCE": "The share by which rounding may take a load beyond a capacity.",
    "varignon.kernels.Floats": "A contiguous array of 64-bit floats, with one axis.",
    "varignon.kernels.Ints": "A contiguous array of 64-bit integers, with one axis.",
    "varignon.kernels.Place": "`(x, y, z, site)`: a point of the plane with z = 0, a unit vector on "
    "the globe, or a matrix's site number in x; and the site that it is on, or -1.",
}
FOR_USERS = "For users"
FOR_PLUGINS = "For authors of plugins"
FOR_KERNELS = "For authors of kernels"
TIERS = {
    FOR_USERS: "These pose problems, solve them and compare solvers. Start with the [guide](guide.md).",
    FOR_PLUGINS: "These serve to write a [search](plugins.md) or a [model](modelling.md) in plain Python.",
    FOR_KERNELS: "These serve to write [compiled code](kernels.md), and are needed only for speed.",
}
# The names of the first tier, in the order of a study. The other tiers follow from where a name lies.
USERS_NAMES = (
    *("read", "Problem", "solve", "Budget", "Progress", "Result", "load", "evaluate", "appraise"),
    *("sweep", "Sweep", "solve_scenarios", "Scenarios"),
    *("compare", "ablate", "Experiment", "tune", "Tuning", "sklearn.KMedoids"),
    *("InputError", "SpecError", "UnreachableError", "VarignonWarning"),
)
CONSTRUCTED = ("Budget", "Solution", "Move", "Restriction", "Preset", "Experiment", "KMedoids")


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(" ".join(cell.split()).replace("|", "\\|") for cell in line) + " |"
        for line in lines
    )


def components():
    parts = [
        f"# Components and presets\n\n{NOTICE}",
        "Use these names in a [spec](specs.md). In Python, each component is also a class of "
        "`varignon.plugins`: `fast_interchange` is `FastInterchange`.",
        "A user needs only the [metrics](#kind-cost), [objectives](#kind-objective) and "
        "[terms](#kind-term) that pose a problem. The other kinds are what solvers are composed of.",
        "Where `auto` is written out, some names begin with an underscore. Those are its inner parts. "
        "They are not listed here, and any release may change them, so keep them out of your own specs.",
    ]
    built_in = [entry for entry in catalogue.entries() if entry.provider == "varignon"]
    for kind, entries in itertools.groupby(built_in, lambda entry: entry.kind):
        parts.append(f"## Kind: {kind}")
        if kind == "preset":
            parts.append("`varignon explain NAME` writes each out in full.")
            parts.append(
                table(
                    ["Preset", "What it is"],
                    [[f"`{each.name}`", each.value.doc] for each in entries],
                )
            )
            continue
        group = ""
        for entry in entries:
            if (words := catalogue.group_of(entry)[1]) != group:
                group = words
                parts.append(f"### Drivers {group}")
            parts += [f"{'####' if group else '###'} `{entry.name}`", doc_of(entry.value)]
            rows = [
                [
                    f"`{each.name}`",
                    f"`{catalogue.default_of(each)}`",
                    each.expected,
                    each.details.doc,
                ]
                for each in parameters_of(entry.value).values()
            ]
            parts += [table(["Parameter", "Default", "Values", "Meaning"], rows)] if rows else []
    return "\n\n".join(parts) + "\n"


def signature(function):
    """Without annotations, or `self`."""
    kept = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return str(inspect.Signature(kept)).replace("=NOTHING", "=...").replace("<factory>", "...")


def members(cls):
    """(name, signature, doc) of each member that has a docstring not marked as private."""
    found = {}
    if cls is varignon.Instance:  # They stand under `Problem`.
        return []
    for base in reversed(cls.__mro__):
        if base.__module__.startswith("varignon"):
            tree = ast.parse(textwrap.dedent(inspect.getsource(base))).body[0]
            for body in [
                tree.body,
                *(node.body for node in tree.body if getattr(node, "name", "") == "__init__"),
            ]:
                for node, after in itertools.pairwise(body):
                    if (
                        isinstance(node, ast.Assign | ast.AnnAssign)
                        and isinstance(after, ast.Expr)
                        and isinstance(after.value, ast.Constant)
                    ):
                        target = node.target if isinstance(node, ast.AnnAssign) else node.targets[0]
                        found[ast.unparse(target).removeprefix("self.")] = "", after.value.value
            for name, value in dict(vars(base)).items():
                # A Struct's numbers are properties too.
                if name.startswith("_") or name in inspect.get_annotations(base):
                    continue
                if isinstance(value, property | functools.cached_property):
                    found[name] = "", value.__doc__
                elif inspect.isfunction(value) or isinstance(value, classmethod | staticmethod):
                    found[name] = signature(getattr(cls, name)), value.__doc__
    return [
        (name, arguments, inspect.cleandoc(doc))
        for name, (arguments, doc) in found.items()
        if doc and name[0] != "_" and "Private." not in doc
    ]


def public_objects():
    """Everything that users may rely on, by the name under which they find it."""
    objects = {
        f"varignon.{name}": getattr(varignon, name) for name in varignon.__all__ if name[0] != "_"
    }
    objects |= {
        f"varignon.testing.{name}": getattr(varignon.testing, name)
        for name in varignon.testing.__all__
    }
    objects["varignon.sklearn.KMedoids"] = varignon.sklearn.KMedoids
    objects["solution.trial()"] = Trial
    objects |= {f"varignon.kernels.{name}": getattr(kernels, name) for name in kernels.__all__}
    fields = {"places": Places, "sites": Sites, "unsettled": Worklist}  # Their classes are private.
    objects |= {f"varignon.kernels.State.{name}": kind for name, kind in fields.items()}
    return objects | {
        f"varignon.plugins.{kind.__name__}": kind for kind in varignon.plugins.varignon_parts()
    }


def heading_of(name, thing):
    is_called = inspect.isfunction(thing) or name.rpartition(".")[2] in CONSTRUCTED
    return name + signature(thing) if is_called else name


def examples():
    """The cells of api_examples.py as blocks of Markdown, by the name that each explains."""
    cells = Path(__file__).with_name("api_examples.py").read_text(encoding="utf-8").split("# %% ")
    pairs = (cell.split("\n", 1) for cell in cells[1:])
    return {name: f"```python\n{code.strip()}\n```" for name, code in pairs}


def tiers():
    """The public objects of each tier, by name."""
    rest = public_objects()
    users = {f"varignon.{name}": rest.pop(f"varignon.{name}") for name in USERS_NAMES}
    compiled = {name: rest.pop(name) for name in list(rest) if name.startswith("varignon.kernels.")}
    return {FOR_USERS: users, FOR_PLUGINS: rest, FOR_KERNELS: compiled}


def link_to(heading, text):
    anchor = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
    return f"[{text}](#{anchor})"


def paragraphs_on(name, thing, example):
    yield f"### `{name}`"
    if heading_of(name, thing) != name:
        yield f"`{heading_of(name, thing)}`"
    yield DOCS.get(name) or inspect.cleandoc(thing.__doc__)
    if example:
        yield example
    if inspect.isclass(thing) and (own := members(thing)):
        rows = [[f"`{member}{arguments}`", text] for member, arguments, text in own]
        yield table(["Member", "Meaning"], rows)


def api():
    blocks = examples()
    parts = [
        f"# Python API\n\n{NOTICE}",
        "What is on this page is public, and stays. Everything else is private, even where its name "
        "has no underscore: the modules inside the package, and members that are not listed.",
        "\n".join(f"- {link_to(tier, tier)}. {purpose}" for tier, purpose in TIERS.items()),
        "The examples run from top to bottom, after this:",
        blocks["all"],
    ]
    for tier, objects in tiers().items():
        contents = (link_to(name, f"`{name.removeprefix('varignon.')}`") for name in objects)
        parts += [f"## {tier}", ", ".join(contents)]
        for name, thing in objects.items():
            parts += paragraphs_on(name, thing, blocks.get(name))
    return "\n\n".join(parts) + "\n"


PAGES = {"components.md": components, "api.md": api}

if __name__ == "__main__":
    for page, write in PAGES.items():
        Path(__file__).with_name(page).write_text(write(), encoding="utf-8")
