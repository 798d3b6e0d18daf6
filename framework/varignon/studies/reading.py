"""`varignon.read`, which takes a study file as well as a table."""

import functools
import inspect
from collections.abc import Callable

from ..files import reading
from ..problems.constructors import Problem
from .posing import case_of, keywords_as_keys, study_at
from .study_file import is_study_file

_NOT_OF_THE_PROBLEM = dict.fromkeys(("facilities", "against"))


def _taking_studies[**Given](read_files: Callable[Given, Problem]) -> Callable[Given, Problem]:
    """A wrapper sees which keywords were given, so even a default can override the file."""

    @functools.wraps(read_files)
    def read(*arguments: Given.args, **keywords: Given.kwargs) -> Problem:
        path = arguments[0] if arguments else keywords.get("path")
        if not is_study_file(path):
            return read_files(*arguments, **keywords)
        given = dict(inspect.signature(read_files).bind(*arguments, **keywords).arguments)
        del given["path"]
        study = study_at(path).under(keywords_as_keys(given) | _NOT_OF_THE_PROBLEM)
        return case_of(study.settings).problem

    read.__module__ = __name__  # Pickling looks a function up by its module and name.
    return read


read = _taking_studies(reading.read)
