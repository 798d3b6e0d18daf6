"""The hooks through which a plugin registers. None is called during a search."""

from collections.abc import Iterable, Mapping

import attrs
import pluggy

hookimpl = pluggy.HookimplMarker("varignon")
hookspec = pluggy.HookspecMarker("varignon")


@attrs.frozen
class Preset:
    """A name for a spec. Calling it overrides the parameters of its outermost component."""

    spec: str
    doc: str = ""


class Hooks:
    @hookspec
    def varignon_costs(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Cost`."""

    @hookspec
    def varignon_objectives(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Objective`."""

    @hookspec
    def varignon_terms(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Term`."""

    @hookspec
    def varignon_starts(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Start`."""

    @hookspec
    def varignon_neighbourhoods(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Neighbourhood`."""

    @hookspec
    def varignon_local_searches(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `LocalSearch`."""

    @hookspec
    def varignon_drivers(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Driver`."""

    @hookspec
    def varignon_bounds(self) -> Iterable[type]:  # type: ignore[empty-body]
        """Classes that implement `Bound`."""

    @hookspec
    def varignon_parts(self) -> Mapping[type, Iterable[type]]:  # type: ignore[empty-body]
        """Further kinds, such as crossovers: for each Protocol, classes that implement it."""

    @hookspec
    def varignon_presets(self) -> Mapping[str, str | Preset]:  # type: ignore[empty-body]
        """Specs by name."""


KIND_OF_HOOK = {
    "varignon_costs": "cost",
    "varignon_objectives": "objective",
    "varignon_terms": "term",
    "varignon_starts": "start",
    "varignon_neighbourhoods": "neighbourhood",
    "varignon_local_searches": "local_search",
    "varignon_drivers": "driver",
    "varignon_bounds": "bound",
}
HOOKS = [*KIND_OF_HOOK, "varignon_parts", "varignon_presets"]
