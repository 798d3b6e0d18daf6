"""The jobs for which the framework needs a component. The built-in plugin says who does each."""

import functools
import importlib.metadata
from collections.abc import Mapping
from typing import Any


def role(job: str) -> Any:
    """The spec, class or function that does a job. `plugins/roles.py` lists the jobs."""
    return _roles()[job]


@functools.cache
def _roles() -> Mapping[str, Any]:
    (built_in,) = importlib.metadata.distribution("varignon").entry_points.select(group="varignon")
    roles: Mapping[str, Any] = built_in.load().ROLES
    return roles
