"""`varignon.read`, which takes a study file as well as a table."""

import functools
import inspect
from collections.abc import Callable

from ..files import reading
from ..problems.constructors import Problem
from .posing import keywords_as_keys, source_of, study_at
from .specs import refuse_grids
from .study_file import is_study_file


def _taking_studies[**Given](read_files: Callable[Given, Problem]) -> Callable[Given, Problem]:
    """A wrapper sees which keywords were given, so even a default can override the file."""

    @functools.wraps(read_files)
    def read(*arguments: Given.args, **keywords: Given.kwargs) -> Problem:
        path = arguments[0] if arguments else keywords.get("path")
        if not is_study_file(path):
            return read_files(*arguments, **keywords)
        given = dict(inspect.signature(read_files).bind(*arguments, **keywords).arguments)
        del given["path"]
        settings = study_at(path).under(keywords_as_keys(given)).settings
        refuse_grids(settings)
        source, (p,) = source_of(settings), settings.get("p") or [None]
        problem, own_p = source.load()
        return source.with_count(problem, own_p if p is None else p)

    read.__module__ = __name__  # Pickling looks a function up by its module and name.
    return read


read = _taking_studies(reading.read)
