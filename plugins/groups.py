"""The groups in which `varignon list` and the reference show the drivers. They follow the folders."""

from varignon import Choice

from .combinators.duplicates import MergeDuplicates

_BY_FOLDER = {
    "metaheuristics": "for any model",
    "combinators": "that combine or choose others",
    "models.median": "for the sum of distances",
    "models.covering": "for covering",
    "models.capacities": "for capacities",
    "models.objectives": "for objectives of any form",
    "models.terms": "for terms",
    "models.networks": "for terms",
    "models.programmes": "for terms",
    "models": "for other models",
}
_FROM_PLUGINS = "from plugins"
_INNER_PARTS = "that are steps of auto"
_ORDER = [*_BY_FOLDER.values(), _FROM_PLUGINS, _INNER_PARTS]


def group_of(driver: type) -> tuple[int, str]:
    """The rank of a driver's group, and the words that follow "drivers" in its heading."""
    words = _words_for(driver)
    return _ORDER.index(words), words


def _words_for(driver: type) -> str:
    module = driver.__module__.removeprefix(f"{__package__}.")
    if module == driver.__module__:
        return _FROM_PLUGINS
    if driver is MergeDuplicates or (issubclass(driver, Choice) and module.startswith("models.")):
        return _INNER_PARTS
    fitting = (words for folder, words in _BY_FOLDER.items() if module.startswith(f"{folder}."))
    return next(fitting, _BY_FOLDER["models"])
