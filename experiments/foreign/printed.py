"""A number that a solver printed stands for any value that rounds to it."""

import math
from decimal import Decimal

_USUAL_DIGITS = 6  # of `%g`, and of streams in C++


class Printed(float):
    """A number from a program's output, which knows the text that it was read from."""

    text: str

    @classmethod
    def of(cls, text: str) -> "Printed":
        """From a JSON number."""
        number = cls(text)
        number.text = text
        return number


def rounding_of(value: float) -> float:
    """Half a unit of its last printed digit. A plain float is printed as Python would do it."""
    text = value.text if isinstance(value, Printed) else repr(value)
    if not math.isfinite(value) or text in ("0", "0.0"):  # `%g` rounds nothing else to zero
        return 0.0
    last_digit = int(Decimal(text).as_tuple().exponent)
    return max(5 * 10.0 ** min(last_digit - 1, 300), usual_rounding_of(value))


def usual_rounding_of(value: float) -> float:
    """The same if it may have been printed with six significant digits, and otherwise 0."""
    if not value or not math.isfinite(value) or float(f"{value:.{_USUAL_DIGITS}g}") != value:
        return 0.0
    return 5 * 10.0 ** (Decimal(repr(float(value))).adjusted() - _USUAL_DIGITS)
