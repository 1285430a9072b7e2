"""Numbers as short text."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal

_LEAST_DIGITS, _MOST_DIGITS = 6, 17
_TYPED_DIGITS = 10  # a float with more was computed, and its last ones are noise
_UP_TO_THE_POINT = re.compile(r"\(?[-+]?\d+(?=[^a-z]*$)")


def rounded(value: float, digits: int) -> str:
    """To so many significant digits, but with its whole part kept. Only extremes get exponents."""
    if value and not 1e-7 <= abs(value) < 1e12:
        return f"{value:.{digits}g}"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:.0f}"
    return f"{Decimal(f'{value:z.{digits}g}'):f}"


def digits_for(values: Iterable[float]) -> int:
    """How many significant digits keep different values from looking equal."""
    distinct = {value for value in values if math.isfinite(value)}
    for digits in range(_LEAST_DIGITS, _MOST_DIGITS):
        if len({rounded(value, digits) for value in distinct}) == len(distinct):
            return digits
    return _MOST_DIGITS


def brief(value: object, *others: object) -> str:
    """A user's number as it stands or, if it is long, rounded so that the others differ."""
    text = str(value).removesuffix(".0")
    if not isinstance(value, float) or len(Decimal(text).as_tuple().digits) <= _TYPED_DIGITS:
        return text
    return rounded(value, digits_for(v for v in (value, *others) if isinstance(v, float)))


def rounded_up(error: float, digits: int | None = None) -> str:
    """Write an error to so many digits, or else as `brief` does, but never as less than it is."""
    text = brief(error) if digits is None else rounded(error, digits)
    if float(text) < error:
        digits = digits or _LEAST_DIGITS
        text = rounded(float(text) + 10.0 ** (math.floor(math.log10(error)) + 1 - digits), digits)
    return text


def about(value: object, *others: object) -> str:
    """The same for a claim, which must say if it is rounded."""
    text = brief(value, *others)
    return text if text == str(value).removesuffix(".0") else f"about {text}"


def on_their_points(cells: list[str]) -> list[str]:
    """Padded on the right, so that the decimal points line up. Words are left as they are."""
    found = [_UP_TO_THE_POINT.match(cell) for cell in cells]
    tails = [len(cell) - at.end() if at else None for cell, at in zip(cells, found, strict=True)]
    longest = max((tail for tail in tails if tail is not None), default=0)
    return [
        cell if tail is None else cell + " " * (longest - tail)
        for cell, tail in zip(cells, tails, strict=True)
    ]
