"""What a plugin offers through its hooks, and what is wrong with it."""

import keyword
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs
import pluggy

from ..control.kinds import KINDS, Driver
from ..errors import SpecError
from .declaration import missing_methods, name_of, parameters_of
from .hooks import HOOKS, KIND_OF_HOOK, Hooks, Preset, hookimpl
from .syntax import suggestion

Offer = tuple[str, type | None, Any]  # a name, the Protocol of its kind, and a class; or a preset


def offers_of(plugin: object, *, hooks_needed: bool = True) -> tuple[list[Offer], list[str]]:
    """All that is sound, and all the faults."""
    manager = pluggy.PluginManager("varignon")
    manager.register(plugin, "plugin")
    hooks = {hook.name: hook for hook in manager.get_hookcallers(plugin) or []}
    faults = list(_faults_of_hooks(plugin, hooks))
    if hooks_needed and not hooks and not faults:
        faults.append("it has no hooks; see docs/plugins.md")
    if any(_arguments_of(hooks[name]) for name in hooks.keys() & HOOKS):
        return [], faults
    manager.add_hookspecs(Hooks)
    offers = []
    for name in filter(hooks.__contains__, HOOKS):
        for answer in hooks[name]():
            try:
                offers += _offers_in(name, answer)
            except SpecError as error:
                faults.append(str(error))
    faults += filter(None, (_fault_of(*offer) for offer in offers))
    return [offer for offer in offers if not _fault_of(*offer)], faults


def _arguments_of(hook: pluggy.HookCaller) -> list[str]:
    return [name for implementation in hook.get_hookimpls() for name in implementation.argnames]


def _faults_of_hooks(plugin: object, hooks: Mapping[str, pluggy.HookCaller]) -> Iterator[str]:
    for name in dir(plugin):
        if name in hooks or (name.startswith("varignon_") and callable(getattr(plugin, name))):
            if name not in HOOKS:
                yield f"{name} is no hook.{suggestion(name, HOOKS)}"
            elif name not in hooks:
                yield f"{name} lacks @varignon.hookimpl"
    for name in filter(hooks.__contains__, HOOKS):
        if arguments := _arguments_of(hooks[name]):
            yield f"the hook {name} is given no arguments; remove {', '.join(arguments)}"


def _offers_in(hook: str, answer: Any) -> list[Offer]:
    if hook not in KIND_OF_HOOK and not isinstance(answer, Mapping):
        raise SpecError(f"{hook} must return a dictionary, not {answer!r}")
    if hook == "varignon_presets":
        return [
            (str(name), None, preset if isinstance(preset, Preset) else Preset(preset))
            for name, preset in answer.items()
        ]
    kinds = {KINDS[KIND_OF_HOOK[hook]]: answer} if hook in KIND_OF_HOOK else answer
    for kind, classes in kinds.items():
        if not isinstance(kind, type):
            raise SpecError(f"the keys of {hook} must be Protocols, not {kind!r}")
        if not isinstance(classes, Iterable):
            raise SpecError(f"{hook} must give a list of classes, not {classes!r}")
    return [
        (name_of(cls if isinstance(cls, type) else type(cls)), kind, cls)
        for kind, classes in kinds.items()
        for cls in classes
    ]


def _fault_of(name: str, kind: type | None, value: Any) -> str | None:
    if not all(part.isidentifier() and not keyword.iskeyword(part) for part in name.split(".")):
        return f"{name!r} cannot be written in a spec"
    if kind is not None:
        return _fault_of_class(value, kind)
    if not isinstance(value.spec, str):
        return f"the preset {name} must be a spec, as text; see varignon.to_spec"
    return None


def _fault_of_class(cls: object, kind: type) -> str | None:
    if not isinstance(cls, type):
        return f"{cls!r} is not a class"
    if missing := missing_methods(cls, kind):
        return f"{cls.__name__} is no {name_of(kind)}: it lacks {', '.join(missing)}"
    try:
        parameters = parameters_of(cls)
    except SpecError as error:
        return str(error)
    if kind is Driver and "iterations" not in parameters:
        return f"{cls.__name__} needs `iterations`; derive it from varignon.Metaheuristic"
    return None


@attrs.frozen(eq=False)
class Loose:
    """A plugin for what was registered without hooks."""

    parts: Mapping[type, Iterable[type]] = attrs.Factory(dict)
    presets: Mapping[str, str | Preset] = attrs.Factory(dict)

    @hookimpl
    def varignon_parts(self) -> Mapping[type, Iterable[type]]:
        return self.parts

    @hookimpl
    def varignon_presets(self) -> Mapping[str, str | Preset]:
        return self.presets
