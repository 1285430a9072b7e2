"""Single rows and columns that do not belong with the rest: IDs, timestamps, lengths, totals."""

import re
from collections.abc import Collection, Iterator

import numpy as np

from coclust.io.advice import Advice, Fix
from coclust.io.guesses.signs import YEARS, names_a_key
from coclust.io.guesses.totals import TOTAL
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.io.text.cells import is_number
from coclust.support.arrays import Array

DWARFS, KEY_DWARFS, NAMED_DWARFS = 25, 8, 3
"""How many times the size of the rest a line must be: any line; distinct whole numbers; and whole
numbers with a name such as "length". The largest column of `wine` is 7 times the next."""
_MOST_STRAYS, _SAMPLE = 3, 400
_PLACE = re.compile(r"(?i)(.*[\W_])?(start|end|stop|pos|position)")
_POSITION = re.compile(rf"{_PLACE.pattern}|(.*[\W_])?(length|len|time|size|width)")
_MARKED = re.compile(r"\d+\D.{0,3}|\d[\d\W]*")  # a number with a footnote, or a span
_CLASS = re.compile(r"(?i)label|case|item|sample|record|row|gene|probe|subject|patient|.*name")


@np.errstate(all="ignore")  # sizes near the largest float overflow, and then show nothing
def doubt_strays(
    selection: Selection, codes: Collection[int], doubted: list[list[int]], reading: Reading
) -> None:
    """Name each line that stands apart, and the fix.

    The columns `codes` have leading zeros. `doubted` has the rows and the columns that another
    doubt names already.
    """
    options = reading.options
    for axis in (1, 0):
        lines, places, values = selection.side(axis)
        if len(values) < 2 or values.shape[1] < 2:
            continue
        names = selection.names(axis) or ("",) * len(values)
        found: dict[int, str] = {}
        for at, sign in _signs(values, names, axis, options.keep_totals):
            found.setdefault(at, sign)
        coded = [at for at, place in enumerate(places) if place in codes] if axis else []
        if len(coded) < len(places):
            found |= dict.fromkeys(coded, "has leading zeros, as codes do")
        if (options.name_columns if axis else options.header) is not None:
            found.pop(0, None)  # the user has said that it is data
        for at in doubted[axis]:
            found.pop(at, None)
        for at, sign in sorted(found.items())[:_MOST_STRAYS]:
            if advice := _advise(selection, axis, at, sign, reading):
                reading.doubt(f"{lines.label(places[at])} {sign}", *advice)


def _advise(selection: Selection, axis: int, at: int, sign: str, reading: Reading) -> list[Advice]:
    """Return the advice on a stray line, or none if the user's flags deal with it already."""
    options = reading.options
    lines, places, _ = selection.side(axis)
    named = lines.reference(places[at])
    fixes: list[Fix] = [{"drop" if axis else "drop_rows": [named]}]
    more = []
    if "total" in sign:
        more.append(Advice("if it is, say {}", {"keep_totals": True}))
    elif axis and options.row_names is None:
        fixes.append({"row_names": named})
    elif not axis and at == 0 and selection.columns.names is None:
        fixes.append({"header": True})
    if sign.startswith("dwarfs") and not _PLACE.fullmatch(lines.name(places[at])):
        side = "columns" if axis != options.transpose else "rows"
        if side == reading.standardized:
            return []
        if reading.standardized is None:
            more.append(Advice(f"if it is in another unit, say --standardize {side}"))
    return [Advice("if it is not data, say {}", *fixes), *more]


def _signs(
    values: Array, names: tuple[str, ...], axis: int, keep_totals: bool
) -> Iterator[tuple[int, str]]:
    # Some hundred cells of each line, evenly spread, show its size well enough.
    lines = values[:, :: -(-values.shape[1] // _SAMPLE)].astype(float)
    known = lines == lines
    sizes = np.where(known, np.abs(lines), 0).sum(axis=1) / np.maximum(known.sum(axis=1), 1)
    totals = dict(_totals(lines, sizes, names))
    if not keep_totals:
        yield from totals.items()
    if axis:
        yield from _keys(lines, names)
        yield from _odd_headings(names)
    elif _is_numbering(values):
        yield 0, "counts the columns"
    for at, sign in _dwarfs(lines, sizes, names, axis):  # last, since this may be only its unit
        if at not in totals and not TOTAL.fullmatch(names[at]):
            yield at, sign


def _totals(lines: Array, sizes: Array, names: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    top = int(sizes.argmax())
    for at in (0, top, len(names) - 1):
        if TOTAL.fullmatch(names[at]) and len(names) > 2:
            yield at, "is named like a total, though it is not the sum of the others"
    if len(lines) > 2 and np.count_nonzero(sizes) > 2 and len(set(lines[top])) > 2:
        is_sum = np.allclose(np.nansum(lines, axis=0), 2 * lines[top], rtol=1e-4, atol=0)
        if is_sum and (lines.size > 12 or sizes[top] > 10):
            yield top, "is the total of the others"


def _dwarfs(
    lines: Array, sizes: Array, names: tuple[str, ...], axis: int
) -> Iterator[tuple[int, str]]:
    """The largest line, or the largest few, if a wide gap parts them from all the rest."""
    order = np.argsort(-sizes, kind="stable")[: _MOST_STRAYS + 1].tolist()
    for count in range(1, min(len(order), len(lines) // 2 + 1)):
        rest = sizes[order[count]]
        typical = {at: _median(lines[at]) for at in order[:count]}
        if rest and all(
            size >= _factor(lines[at], names[at], axis or at == 0) * rest
            for at, size in typical.items()
        ):
            for at, size in typical.items():
                yield at, f"dwarfs the rest: about {size:.4g} against {rest:.4g} at most"
            return


def _median(line: Array) -> float:
    known = np.abs(line[line == line])
    return float(np.median(known)) if len(known) > 2 else 0.0


def _factor(line: Array, name: str, may_be_key: int) -> int:
    if not (may_be_key and _is_whole(line)):
        return DWARFS
    if _POSITION.fullmatch(name) or np.isin(line, YEARS).all():
        return NAMED_DWARFS
    return KEY_DWARFS if len(line) > 3 and len(set(line)) >= 0.9 * len(line) else DWARFS


def _is_whole(line: Array) -> bool:
    known = line[line == line]
    return len(known) > 0 and bool((known == np.rint(known)).all())


def _keys(lines: Array, names: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    """Columns that are keys by their heading or by their even steps, whatever their size."""
    named = [at for at, x in enumerate(names) if names_a_key(x, names) and _is_whole(lines[at])]
    for at in named if 2 * len(named) <= len(names) else ():
        if not _CLASS.fullmatch(names[at]) or len(set(lines[at])) == lines.shape[1]:
            yield at, "is named like a key"
    if lines.shape[1] > 4:
        steps = np.diff(lines)
        is_even = (np.abs(steps - steps[:, :1]) < 1e-6 * np.abs(steps[:, :1])).all(axis=1)
        if is_even.sum() == 1:
            yield int(is_even.argmax()), "goes in even steps, as an index or a time does"


def _odd_headings(names: tuple[str, ...]) -> Iterator[tuple[int, str]]:
    blank = [at for at, name in enumerate(names) if not name]
    if 2 * len(blank) < len(names):
        yield from ((at, "has no heading, unlike the others") for at in blank)
    words = [at for at, x in enumerate(names) if x and not (is_number(x) or _MARKED.fullmatch(x))]
    if 3 * len(words) < len(names) - len(blank):
        yield from ((at, "has a word for a heading, unlike the others") for at in words)


def _is_numbering(values: Array) -> bool:
    """Whether the first row is 1, 2, 3, … above values that are nothing like it."""
    n, below = values.shape[1], values[1:_SAMPLE, :_SAMPLE].astype(float)
    is_apart = (np.abs(below - np.rint(below)) > 0).mean() > 0.5 or _median(below.ravel()) > 2 * n
    return n > 2 and is_apart and bool((values[0] == np.arange(1, n + 1)).all())
