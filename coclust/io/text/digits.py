"""Numbers that are written with more digits than a float holds."""

import re
from decimal import Decimal

from coclust.support.floats import SURE_DIGITS

# NumPy's `savetxt` writes floats with this many significant digits. Nothing needs more for a float,
# so a longer number means all of its digits.
_MOST_OF_A_FLOAT = 19
# Long numbers that are checked in a large file, at 5 µs each. If so many are floats, a program
# wrote them all from floats.
_MOST_CHECKED = 10_000
_PIECES = 10

_TINY = re.compile(r"[eE]-\d{3}")  # Floats lose digits from 1e-308 down.


def is_rounded(text: str) -> bool:
    """Tell whether a float would lose digits of this number, which is in Python's notation.

    A float that was only printed at length, as 0.1 is in 0.10000000000000001, loses nothing.
    """
    if not _may_be_rounded(text):
        return False
    nearest = float(text)
    shortest = repr(nearest)
    if shortest == text:
        return False
    try:
        written = Decimal(text)
    except ArithmeticError:  # Its exponent is beyond even a decimal.
        return True
    if written == Decimal(shortest):
        return False
    digits = len(written.as_tuple().digits)
    return digits > _MOST_OF_A_FLOAT or written != Decimal(f"{nearest:.{digits - 1}e}")


def _may_be_rounded(text: str) -> bool:
    """Tell quickly whether the number is long enough, or small enough, to lose digits."""
    return len(text) > SURE_DIGITS or (len(text) > 5 and _TINY.search(text) is not None)


def has_rounded_number(data: bytes, decimal: str) -> bool:
    """Tell whether `is_rounded` holds for a fraction in this text, without splitting it up."""
    # With each digit and the mark as "0", a plain search finds the long numbers.
    shapes = data.translate(bytes.maketrans(f"123456789{decimal}E".encode(), b"0" * 10 + b"e"))
    number = re.compile(rb"0+(?:e[+-]?0+)?")
    size = len(data) // _PIECES + 1
    # Each sign has a sample of its own, so that many floats do not hide one far longer number.
    for sign in (b"0" * (SURE_DIGITS + 2), b"0" * (_MOST_OF_A_FLOAT + 6), b"0e-000"):
        for start in range(0, len(data), size):
            at = start
            for _ in range(_MOST_CHECKED // _PIECES):
                at = shapes.find(sign, at, start + size + len(sign))
                if at < 0:
                    break
                while at and shapes[at - 1] == ord("0"):
                    at -= 1
                end = found.end() if (found := number.match(shapes, at)) else at + 1
                text = data[at:end].decode().replace(decimal, ".")
                if text.count(".") <= 1 and not text.isdigit() and is_rounded(text):
                    return True
                at = end
    return False
