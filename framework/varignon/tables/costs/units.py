"""What a heading says of its costs: their unit, and whether they are money."""

import re
from typing import Any

from ...miles import KM_PER_MILE

KM_IN = {"km": 1.0, "metres": 0.001, "miles": KM_PER_MILE, "feet": 0.0003048}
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
_CURRENCIES = {
    "EUR": "eur euro euros €",
    "GBP": "gbp £",
    "INR": "inr rupees ₹",
    "$": "$ dollar dollars",
    "¥": "¥",
}
_CURRENCY_CODES = "aud brl cad chf cny czk dkk huf jpy mxn nok pln sek usd zar"
_PRICES = {
    "price",
    "freight",
    "tariff",
    "fare",
    "fee",
    "charge",
    "preis",
    "prix",
    "precio",
    "prezzo",
}
_COSTS = {"cost", "costs", "kosten", "coût", "cout", "costo", "coste", "custo"}


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).casefold()
    return re.findall(r"[^\W\d_]+|[/€$£¥₹]", spaced)


def measure_in(heading: str) -> dict[str, Any]:
    """The `unit` and the `quantity` of `Costs`. A bare "cost" is what routing programs call a length."""
    if unit := unit_in(heading):
        return {"unit": unit}
    words = set(_words(heading))
    currencies = {code.upper(): code for code in _CURRENCY_CODES.split()} | _CURRENCIES
    currency = next(
        (name for name, signs in currencies.items() if words & set(signs.split())), None
    )
    if currency or words & _PRICES or (words & _COSTS and words & {"per", "/", "unit"}):
        return {"unit": currency, "quantity": "money"}
    if words & {"time", "duration"}:
        return {"quantity": "time"}
    return {"quantity": "cost"} if words & _COSTS and not words & _LENGTH else {}


def unit_in(heading: str) -> str | None:
    """None where it names none, several, or a ratio such as a cost per km."""
    words = _words(heading)
    if not words or {"per", "/"} & set(words):
        return None
    found = {unit for unit, names in _NAMES.items() if set(names.split()) & set(words)}
    is_length = bool(_LENGTH & set(words))
    if not found and words[-1] in _SIGNS and _TIME & set(words) and not is_length:
        return _SIGNS[words[-1]]
    if not found and words[-1] == "m" and is_length:
        return "metres"
    return found.pop() if len(found) == 1 else None
