"""Every component and preset by name, with who supplied it."""

import hashlib
import importlib.metadata
import sys
import threading
from collections.abc import Callable, Hashable, Mapping
from pathlib import Path
from typing import Any, cast

import attrs

from ..control.kinds import KINDS
from ..errors import InputError, SpecError, warn
from .declaration import missing_methods, name_of, parameters_of
from .hooks import Preset
from .offers import Loose, offers_of
from .precedence import BUILT_IN, is_later_kind, is_later_name, qualified

_MOST_REMEMBERED = 256


@attrs.frozen
class Entry:
    name: str
    kind: str  # "preset" for a preset
    provider: str
    value: type | Preset
    of_later_kind: bool = False  # of our kind, where a plugin may have one of the same name

    @property
    def gives_way(self) -> bool:
        """Whether a plugin that has the same name keeps it."""
        return self.provider == BUILT_IN and is_later_name(self.name)

    @property
    def is_private(self) -> bool:
        """Whether it is an inner part of ours, which a spec may hold but nothing offers."""
        return self.provider == BUILT_IN and self.name.startswith("_")

    def is_of(self, kind: type) -> bool:
        return (self.kind, self.of_later_kind) == (name_of(kind), is_later_kind(kind))


class Registry:
    """Plugins, and the entries that they gave when they were added."""

    def __init__(self) -> None:
        self.entries: list[Entry] = []
        self.files: dict[str, bytes] = {}  # the plugin files that were loaded, for workers
        self.loose: dict[str, object] = {}  # and what was registered from code
        self._installed: list[object] = []  # installed plugins, and their classes
        self._registrations = 0
        self._remembered: dict[Hashable, Any] = {}
        self._remembered_for: list[Entry] = []

    @property
    def offered(self) -> list[Entry]:
        """The entries that are listed, suggested and tried in blanks."""
        return [entry for entry in self.entries if not entry.is_private]

    def remember[Value](self, key: Hashable, make: Callable[[], Value]) -> Value:
        """Something that follows from the entries. It is made again once they have changed."""
        if self._remembered_for != self.entries or len(self._remembered) > _MOST_REMEMBERED:
            self._remembered, self._remembered_for = {}, list(self.entries)
        remembered = self._remembered  # Another thread may replace it.
        if key not in remembered:
            remembered[key] = make()
        return cast(Value, remembered[key])

    def load_installed(self) -> None:
        """Add the plugins of the `varignon` entry-point group. A broken one gives one warning."""
        points = importlib.metadata.entry_points(group="varignon")
        # Ours come first, so that the others can use them as they load.
        for point in sorted(points, key=lambda each: (_provider_of(each) != BUILT_IN, each.value)):
            try:
                plugin = point.load()
                faults = self._add(plugin, _provider_of(point))
                self._installed.append(plugin)
            except (Exception, SystemExit) as error:  # A stranger's import can raise anything.
                faults = [f"it failed to load: {type(error).__name__}: {error}"]
            _warn(f"{point.name} ({_provider_of(point)})", faults)
        self._installed += [entry.value for entry in self.entries]

    def register(self, thing: object) -> None:
        """Add a class, or an object with hooks. Adding it again, as a notebook does, replaces it."""
        self._registrations += 1
        if any(thing is each for each in self._installed):
            return
        key, plugin = getattr(thing, "__name__", type(thing).__name__), thing
        if isinstance(thing, Mapping):
            key, plugin = ", ".join(map(str, thing)), Loose(presets=thing)
        elif not isinstance(thing, Hashable):
            raise SpecError(f"cannot register a {key}; give one plugin at a time")
        elif isinstance(thing, type):
            has_hooks = any(name.startswith("varignon_") for name in dir(thing))
            plugin = thing() if has_hooks else Loose({kind: [thing] for kind in kinds_of(thing)})
        before = list(self.entries)
        if key in self.loose:
            self._forget(key)
        try:
            if faults := self._add(plugin, key):
                raise SpecError(f"cannot register {key}: " + "; ".join(faults))
        except BaseException:
            self.entries = before
            raise
        self.loose[key] = thing

    def load_file(self, path: Path) -> None:
        """Run a Python file and add its hooks, and whatever it registers itself."""
        try:
            source = path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot read the plugin {path}: {error.strerror}") from None
        self.load_source(path.name, source, str(path))

    def load_source(self, name: str, source: bytes, origin: str | None = None) -> None:
        """As `load_file`. The source is compiled afresh, so that an edit always takes effect."""
        if self.files.get(name) == source:
            return
        self._forget(name)
        module_name = "varignon_plugin_" + hashlib.sha256(source).hexdigest()[:12]
        module = sys.modules[module_name] = type(sys)(module_name)
        module.__file__ = origin or name
        loose, registrations = dict(self.loose), self._registrations
        try:
            exec(compile(source, module.__file__, "exec"), vars(module))
            faults = self._add(module, name, hooks_needed=self._registrations == registrations)
        except (Exception, SystemExit) as error:
            faults = [f"it failed to load: {type(error).__name__}: {error}"]
        own = self.loose.keys() - loose.keys()
        self.entries = [
            attrs.evolve(entry, provider=name) if entry.provider in own else entry
            for entry in self.entries
        ]
        self.loose, self.files[name] = loose, source
        _warn(name, faults)

    def named(self, name: str, author: str | None = None) -> list[Entry]:
        """The entries that a name may mean, in a spec by this provider or else by the user."""
        names = name, name.removeprefix(qualified(""))
        namesakes = [entry for entry in self.entries if entry.name in names]
        ours = [entry for entry in namesakes if entry.provider == BUILT_IN]
        if author == BUILT_IN and ours:
            return ours
        return [each for each in namesakes if each.name == name and not each.gives_way] or ours

    def is_taken(self, name: str) -> bool:
        """Whether a plugin has this name, so that it does not mean a later built-in."""
        return any(entry.name == name and entry.provider != BUILT_IN for entry in self.entries)

    def written_name(self, entry: Entry) -> str:
        """What the user writes for an entry."""
        return (
            qualified(entry.name) if entry.gives_way and self.is_taken(entry.name) else entry.name
        )

    def _forget(self, provider: str) -> None:
        self.entries = [entry for entry in self.entries if entry.provider != provider]

    def _add(self, plugin: object, provider: str, *, hooks_needed: bool = True) -> list[str]:
        """Add what is sound, and return all the faults."""
        offers, faults = offers_of(plugin, hooks_needed=hooks_needed)
        for name, kind, value in offers:
            faults += self._enter(
                Entry(name, "preset", provider, value)
                if kind is None
                else Entry(name, name_of(kind), provider, value, is_later_kind(kind))
            )
        return faults

    def _enter(self, entry: Entry) -> list[str]:
        namesakes = [old for old in self.entries if old.name == entry.name]
        if not any(attrs.evolve(old, provider=entry.provider) == entry for old in namesakes):
            self.entries.append(entry)
        rivals = {
            old.provider
            for old in namesakes
            if old.value != entry.value and old.gives_way == entry.gives_way
        }
        return [f"the name {entry.name} clashes with that of {rival}" for rival in sorted(rivals)]


def kinds_of(cls: type) -> list[type]:
    """The kinds whose methods a class has. There must be one.

    A kind that we added after release 1 may share a method's name with a plugin's own, by chance.
    So it counts only for a class that derives from its Protocol, or is of no other kind.
    """
    known = {*KINDS.values()}
    for entry in registry().entries:
        if isinstance(entry.value, type):
            known |= {p.type for p in parameters_of(entry.value).values() if p.is_component}
    kinds = sorted((kind for kind in known if not missing_methods(cls, kind)), key=name_of)
    if not kinds:
        methods = sorted({name for kind in known for name in missing_methods(object, kind)})
        raise SpecError(f"{cls.__name__} is of no kind: it needs one of {', '.join(methods)}")
    return [kind for kind in kinds if kind in cls.__mro__ or not is_later_kind(kind)] or kinds


def _provider_of(point: importlib.metadata.EntryPoint) -> str:
    return point.dist.name if point.dist else point.name


def _warn(plugin: str, faults: list[str]) -> None:
    if faults:
        warn(f"plugin {plugin}: " + "; ".join(faults))


_registry: Registry | None = None
_loading = threading.RLock()


def registry() -> Registry:
    """The registry of this process, which loads the installed plugins on first use.

    Other threads wait for that; a plugin that asks while it loads sees those before it.
    """
    global _registry
    with _loading:
        if _registry is None:
            _registry = Registry()
            try:
                _registry.load_installed()
            except BaseException:
                _registry = None
                raise
        return _registry
