"""Parameters that take one part or a list of them."""


def as_tuple[Part](held: Part | tuple[Part, ...]) -> tuple[Part, ...]:
    return held if isinstance(held, tuple) else (held,)
