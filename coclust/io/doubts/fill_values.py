"""Numbers such as -200 or 9999, which many programs write where a value is missing."""

import re
from itertools import islice

import numpy as np

from coclust.io.advice import Advice
from coclust.io.reading import Reading
from coclust.support.arrays import Array

_MOST_CELLS = 250_000  # Of a larger matrix, evenly spread rows are looked at. This takes 3 ms.
_NINES = (999, 9999, 99999, 999999)
_FEWEST_OTHERS = 5  # Different values in a column. Fewer are categories, and have no usual range.
# How far a value must be from the others of its column, in multiples of their range: any value,
# and one that is negative where none of them is.
_FAR = 2.0
_FAR_BELOW_ZERO = 0.25
_MOST_NAMED = 3


@np.errstate(all="ignore")  # A range near the largest float overflows, and then shows nothing.
def doubt_fill_values(values: Array, reading: Reading) -> None:
    """Doubt an extreme value that repeats far from all others, and even a lone 9999."""
    sample = np.asarray(values[:: 1 + values.size // _MOST_CELLS], dtype=float)
    found = dict.fromkeys(_find_nines(sample), True)
    if not found:
        found = _find_low(sample, 1) | _find_low(-sample, -1)
    marks = [value for value, is_unique in found.items() if is_unique]
    for value in [value for value in found if value not in marks][:1]:
        reading.doubt(
            f"{value:g} lies far from all other values of its column, though it is ordinary in "
            "another; if it marks a missing value there, leave those cells empty"
        )
    if not marks:
        return
    texts = [repr(mark).removesuffix(".0") for mark in marks[:_MOST_NAMED]]
    if texts[1:]:
        cause = f"{' and '.join(texts)} lie far from all other values"
        wording = "if they mark missing ones, say {}"
    else:
        cause = f"{texts[0]} lies far from all other values"
        wording = "if it marks a missing one, say {}"
    reading.doubt(cause, Advice(wording, {"missing": texts}))


def _find_nines(sample: Array) -> list[float]:
    sizes = np.abs(sample)
    largest = np.fmax.reduce(sizes, axis=None)
    if largest in _NINES and (5 * sizes[sizes < largest] < largest).all():
        return list(map(float, np.unique(sample[sizes == largest])))
    return []


def _find_low(sample: Array, sign: int) -> dict[float, bool]:
    """Return the suspect values at the low end of the columns, multiplied by the sign.

    With each is whether it can be made missing everywhere, since no column has it as a usual value.
    """
    lowest = np.fmin.reduce(sample)
    highest = np.fmax.reduce(sample)
    is_lowest = sample == lowest
    second = np.fmin.reduce(np.where(is_lowest, np.nan, sample))
    gaps = (second - lowest) / (highest - second)
    is_far = gaps >= _FAR
    if sign > 0:
        is_far |= (lowest < 0) & (second >= 0) & (gaps >= _FAR_BELOW_ZERO)

    marks = {}
    suspects = filter(_is_like_a_mark, np.unique(lowest[is_far & np.isfinite(gaps)]).tolist())
    for value in islice(suspects, 10 * _MOST_NAMED):
        is_value = sample == value
        has_it = is_value.any(axis=0)
        stands_out = is_far & (lowest == value)
        # A 0 is a usual value wherever it is not far.
        is_unique = bool((stands_out if value == 0 else lowest == value)[has_it].all())
        is_nines = re.fullmatch(r"9{2,}\.9*0?", str(abs(value))) is not None
        rows = np.count_nonzero((is_value if is_unique else is_value[:, stands_out]).any(axis=1))
        is_suspect = rows >= 2 and (is_unique or is_nines)
        is_suspect |= is_nines and is_unique and abs(value) >= 999
        # Correlations and distances have one value all along their diagonal.
        if is_suspect and not np.array_equal(is_value, np.eye(*sample.shape)):
            others = np.unique(sample[:, stands_out])
            if np.count_nonzero(others > value) >= _FEWEST_OTHERS:
                marks[sign * value + 0.0] = is_unique
    return marks


def _is_like_a_mark(value: float) -> bool:
    """Tell whether someone may have chosen it: a whole number, or one such as -99.9 or -8.88."""
    return value.is_integer() or (abs(value) > 1 and round(value, 3) == value)
