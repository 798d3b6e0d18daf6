"""The components that may fill a blank."""

from collections.abc import Iterable, Iterator, Sequence

from ..control.kinds import Driver
from ..errors import SpecError
from ..model.instance import Instance
from ..model.slots import searchable
from .binding import compose
from .build import build
from .declaration import Parameter, parameters_of
from .hooks import Preset
from .paths import parts_of
from .registry import registry
from .syntax import suggestion
from .writing import classes_in, is_at_default


class Space:
    """Those that suit some problems as they come, and are among the `allowed`, if that is given."""

    def __init__(self, problems: Sequence[Instance], allowed: set[type] | None = None) -> None:
        self.problems, self._allowed = problems, allowed
        self._suited: dict[type, list[str]] = {}
        self._inner: dict[object, Space] = {}

    def within(self, declared: Parameter) -> Space:
        """The same for the problems that a parameter's component gets, if they are others."""
        if not (derive := declared.details.on):
            return self
        if derive not in self._inner:
            problems = [derive(searchable(each)) for each in self.problems]
            self._inner[derive] = Space(problems, self._allowed)
        return self._inner[derive]

    def names(self, kind: type) -> list[str]:
        if kind not in self._suited:
            names = [
                registry().written_name(each)
                for each in registry().offered
                if each.is_of(kind)
                and not hasattr(each.value, "choose")
                and (self._allowed is None or each.value in self._allowed)
            ]
            self._suited[kind] = sorted(filter(self._suits, names))
        return self._suited[kind]

    def allows(self, value: object) -> bool:
        """Whether a parameter's value holds only allowed components."""
        return self._allowed is None or self._allowed.issuperset(classes_in(value))

    def _suits(self, name: str) -> bool:
        try:
            for problem in self.problems:
                compose(name, problem)
        except SpecError:
            return False
        return True


def classes_named(names: Iterable[str]) -> set[type]:
    """A name is a component, a preset for all of its parts, or a paper for all of its presets."""
    classes: set[type] = set()
    for name in names:
        papers = [each for each in registry().offered if each.name.startswith(f"{name}.")]
        if not (entries := registry().named(name) or papers):
            known = {each.name.partition(".")[0] for each in registry().offered}
            raise SpecError(
                f"there is no component, preset or paper named {name}.{suggestion(name, known)}"
            )
        for entry in entries:
            if isinstance(entry.value, Preset):
                classes.update(_own_classes(build(registry().written_name(entry))))
            else:
                classes.add(entry.value)
    return classes


def _own_classes(component: object) -> Iterator[type]:
    """Without a driver that is there only by default, like the one with which `exact` proves."""
    yield type(component)
    declared = parameters_of(type(component))
    for (name, *_), part in parts_of(component):
        if not (declared[str(name)].type is Driver and is_at_default(component, str(name))):
            yield from _own_classes(part)
