"""The unit that a heading gives to its costs."""

import re

_NAMES = {
    "seconds": "seconds second secs sec sekunden secondes segundos secondi",
    "minutes": "minutes minute mins minuten minutos minuti",
    "hours": "hours hour hrs stunden heures horas",
    "metres": "metres meters metre meter",
    "km": "km kms kilometres kilometers kilometre kilometer",
    "miles": "miles mile mi",
}
# These count only at the end, since `min cost` is no time; and only beside a word for their quantity.
_SIGNS = {"s": "seconds", "min": "minutes", "h": "hours"}
_TIME, _LENGTH = {"time", "duration", "drive", "travel"}, {"distance", "dist", "length"}


def unit_in(heading: str) -> str | None:
    """None where it names none, several, or a ratio such as a cost per km."""
    words = re.findall(r"[^\W\d_]+|/", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    if not words or {"per", "/"} & set(words):
        return None
    found = {unit for unit, names in _NAMES.items() if set(names.split()) & set(words)}
    is_length = bool(_LENGTH & set(words))
    if not found and words[-1] in _SIGNS and _TIME & set(words) and not is_length:
        return _SIGNS[words[-1]]
    if not found and words[-1] == "m" and is_length:
        return "metres"
    return found.pop() if len(found) == 1 else None
