"""How the terms write their figures."""

_DIGITS = 6


def amount_in_words(amount: float) -> str:
    """To six digits, but a large one in full: money is not read with an exponent."""
    return f"{amount:,.0f}" if abs(amount) >= 10 ** (_DIGITS - 1) else f"{amount:,.{_DIGITS}g}"
