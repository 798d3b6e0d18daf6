"""GraphML, as osmnx and networkx save it.

A country's roads fill hundreds of megabytes, of which networkx would make several gigabytes of
dictionaries. So the file is streamed, and only the attributes in use are kept.
"""

import re
from contextlib import suppress
from pathlib import Path
from xml.parsers import expat

import numpy as np

from ..composer.syntax import suggestion
from ..errors import InputError
from ..kernels.runtime import Floats, Ints
from ..tables.road_maps import LENGTH, RoadMap, is_from_osmnx
from .text import FilePath, label_of

_HEAD = 4000  # bytes within which the root element stands
_CHUNK = 1 << 20
_MOST_WITH_BENDS = 200_000_000  # bytes; a map has no room for the bends of more streets
_OF_NODES = ("x", "y", "lon", "lat", "longitude", "latitude")  # in pairs of east and north


def is_graphml(path: FilePath) -> bool:
    with suppress(OSError), Path(path).open("rb") as file:
        head = file.read(_HEAD).replace(b"\x00", b"")  # UTF-16 has a zero byte in each letter.
        return b"<graphml" in head
    return False


def read_graphml(path: FilePath, cost: str | None) -> RoadMap:
    """`cost` names the edges' attribute that is their cost."""
    is_large = Path(path).stat().st_size > _MOST_WITH_BENDS
    reader = _Reader(label_of(path), cost or LENGTH, with_bends=not is_large)
    try:
        with Path(path).open("rb") as file:
            while chunk := file.read(_CHUNK):
                reader.parser.Parse(reader.without_unused(chunk))
        reader.parser.Parse(b"", True)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)  # Its line would not count those that were dropped.
        raise InputError(f"{reader.label} is not valid GraphML: {reason}") from None
    except KeyError as error:
        raise InputError(
            f"{reader.label} is not valid GraphML: an element has no {error}"
        ) from None
    return reader.road_map()


class _Attribute:
    """Its texts, and the node or edge that owns each."""

    def __init__(self) -> None:
        self.owners: list[int] = []
        self.texts: list[str] = []
        self.default = ""

    def for_each(self, count: int) -> list[str]:
        texts = [self.default] * count
        for owner, text in zip(self.owners, self.texts, strict=True):
            texts[owner] = text
        return texts


class _Reader:
    """Python sees only the start of each element, since a call at its end would double the time."""

    def __init__(self, label: str, cost: str, *, with_bends: bool) -> None:
        self.label, self._cost = label, cost
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartElementHandler = self._start
        self._wanted = {
            "graph": ("crs", "created_with"),
            "node": _OF_NODES,
            "edge": (cost, "geometry") if with_bends else (cost,),
        }
        self._attributes: dict[tuple[str, str], _Attribute] = {}
        self._keys: list[str] = []
        # Nodes and edges may share a key, so each kind of element has its own attributes by key.
        self._by_key: dict[str, dict[str, _Attribute]] = {kind: {} for kind in self._wanted}
        self._in_scope = self._by_key["graph"]  # those of the element that is being read
        self._edge_attributes: list[str] = []
        self._last_key: _Attribute | None = None
        self._numbers: dict[str, int] = {}  # of the nodes, by their ids
        self._ends: list[int] = []
        self._two_way: list[int] = []
        self._directed_by_default = "true"  # as an edge would state it
        self._owner = 0  # the number of the node or edge that is being read
        self._open: _Attribute | None = None  # that whose text is being read
        self._pieces: list[str] = []

    def without_unused(self, chunk: bytes) -> bytes:
        """Most of a file is data that nobody wants, which a pattern drops quicker than the parser."""
        used = set().union(*self._by_key.values())
        unused = "|".join(re.escape(key) for key in self._keys if key not in used)
        element = rf'<data key="(?:{unused})">[^<]*+</data>\s*+'
        return re.sub(f"{element}(?:{element})*+".encode(), b"", chunk)

    def _start(self, tag: str, given: dict[str, str]) -> None:
        if self._open is not None:
            self._close()
        if tag == "data":
            if (attribute := self._in_scope.get(given["key"])) is not None:
                attribute.owners.append(self._owner)
                self._open, self.parser.CharacterDataHandler = attribute, self._pieces.append
        elif tag == "edge":
            self._in_scope = self._by_key["edge"]
            self._owner = len(self._ends) // 2
            numbers = self._numbers
            self._ends.append(numbers.setdefault(given["source"], len(numbers)))
            self._ends.append(numbers.setdefault(given["target"], len(numbers)))
            if given.get("directed", self._directed_by_default) in ("false", "0"):
                self._two_way.append(self._owner)
        elif tag == "node":
            self._in_scope = self._by_key["node"]
            self._owner = self._numbers.setdefault(given["id"], len(self._numbers))
        elif tag == "graph":
            is_undirected = given.get("edgedefault") == "undirected"
            self._directed_by_default = "false" if is_undirected else "true"
        elif tag == "key":
            self._declare(given)
        elif tag == "default" and self._last_key is not None:
            self._open, self.parser.CharacterDataHandler = self._last_key, self._pieces.append

    def _close(self) -> None:
        attribute, text = self._open, "".join(self._pieces).strip()
        assert attribute is not None
        if len(attribute.texts) < len(attribute.owners):
            attribute.texts.append(text)
        else:
            attribute.default = text
        self._open = self.parser.CharacterDataHandler = None
        self._pieces.clear()

    def _declare(self, given: dict[str, str]) -> None:
        name = given.get("attr.name", given["id"])
        scope = given.get("for", "all")
        self._last_key = None
        self._keys.append(given["id"])
        for owner, names in self._wanted.items():
            if scope in (owner, "all") and name in names:
                # networkx declares a key for each type that an attribute's values have.
                self._last_key = self._attributes.setdefault((owner, name), _Attribute())
                # The graph's own data may follow a node or an edge, whose end is not seen.
                for kind in self._by_key if owner == "graph" else [owner]:
                    self._by_key[kind][given["id"]] = self._last_key
        if scope in ("edge", "all") and name not in self._edge_attributes:
            self._edge_attributes.append(name)

    def road_map(self) -> RoadMap:
        if self._open is not None:
            self._close()
        if not self._ends:
            raise InputError(f"{self.label} has no edges")
        ends = np.array(self._ends, np.int64).reshape(-1, 2)
        ids = list(self._numbers)
        costs = self._costs(ends, ids)
        back = np.array(self._two_way, np.int64)  # the edges that come again, reversed
        shapes = self._attributes.get(("edge", "geometry"), _Attribute()).for_each(len(ends))
        shapes += [shapes[edge] for edge in self._two_way]
        return RoadMap(
            label=self.label,
            node_count=len(ids),
            tails=np.append(ends[:, 0], ends[back, 1]),
            heads=np.append(ends[:, 1], ends[back, 0]),
            costs=np.append(costs, costs[back]),
            heading=self._cost,
            is_osmnx=is_from_osmnx(self._of_graph("created_with")),
            is_directed=len(back) < len(ends),
            node_ids=ids,
            points=self._points(ids),
            crs=self._of_graph("crs") or None,
            course=lambda edge: _line(shapes[edge]),
        )

    def _of_graph(self, name: str) -> str:
        attribute = self._attributes.get(("graph", name), _Attribute())
        return attribute.texts[0] if attribute.texts else ""

    def _costs(self, ends: Ints, ids: list[str]) -> Floats:
        name, others = self._cost, self._edge_attributes
        if (attribute := self._attributes.get(("edge", name))) is None:
            raise InputError(
                f"the edges of {self.label} have no attribute {name}.{suggestion(name, others)} "
                f"Name their cost with --cost-column. They have: {', '.join(others) or 'none'}"
            )
        texts = attribute.for_each(len(ends))
        costs = _numbers(texts)
        if (faulty := np.flatnonzero(~((costs >= 0) & (costs < np.inf)))).size:
            tail, head = (ids[node] for node in ends[faulty[0]])
            found = repr(texts[faulty[0]][:40]) if texts[faulty[0]] else "none"
            raise InputError(
                f"{self.label}: each edge needs a {name} that is a finite number of at least 0, but "
                f"that from {tail} to {head} has {found}. There are {faulty.size:,} like it in all"
            )
        return costs

    def _points(self, ids: list[str]) -> Floats | None:
        for names in zip(_OF_NODES[::2], _OF_NODES[1::2], strict=True):
            if all(("node", name) in self._attributes for name in names):
                columns = (self._attributes["node", name].for_each(len(ids)) for name in names)
                points = np.column_stack(list(map(_numbers, columns)))
                if (faulty := np.flatnonzero(~np.isfinite(points).all(axis=1))).size:
                    raise InputError(
                        f"{self.label}: the node {ids[faulty[0]]} lacks a number for {' or '.join(names)}"
                    )
                return points
        return None


def _numbers(texts: list[str]) -> Floats:
    """NaN for a text that is none."""
    with suppress(ValueError):
        return np.fromiter(map(float, texts), float, len(texts))
    values = np.full(len(texts), np.nan)
    for position, text in enumerate(texts):
        with suppress(ValueError):
            values[position] = float(text)
    return values


def _line(text: str) -> Floats | None:
    """From well-known text. It is only drawn, so one that cannot be read is drawn straight."""
    if line := re.fullmatch(r"LINESTRING ?\((.+)\)", text):
        with suppress(ValueError):
            return np.array([point.split() for point in line[1].split(",")], float).reshape(-1, 2)
    return None
