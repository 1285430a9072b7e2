"""Signs that a column was left out of the matrix by mistake, or taken into it."""

import re
from bisect import bisect
from itertools import groupby

import numpy as np

from coclust.io.advice import Advice
from coclust.io.guesses.columns import BY_HEADING, CATEGORIES, DECLARED_TEXT, EMPTY, TEXT
from coclust.io.guesses.signs import SURE_KEY, YEARS
from coclust.io.guesses.totals import TOTAL
from coclust.io.reading import Reading
from coclust.io.table import Roles, Table
from coclust.io.text.causes import DATE, NEARLY_NUMBERS
from coclust.io.text.cells import WORD

_NEARLY_NUMBER = re.compile("|".join(f"(?:{pattern})" for pattern in NEARLY_NUMBERS))


def doubt_columns(
    table: Table, roles: Roles, text: list[int], naming: list[int], reading: Reading
) -> None:
    """Doubt the roles of the columns. Those in `text` were guessed to be text."""
    data = [place for place in range(table.columns.size) if place not in roles.annotations]
    _doubt_text(table, text, naming, reading)
    if data and reading.options.name_columns is None:
        _doubt_lost_numbers(table, roles.annotations, data, naming, reading)
        _doubt_lost_words(table, roles.annotations, data, naming, reading)
        _doubt_split(table, roles.annotations, data, reading)


def _doubt_text(table: Table, text: list[int], naming: list[int], reading: Reading) -> None:
    """Doubt a column of text that may be measurements which are spelled oddly."""
    for place in text:
        if place == 0 or (place in naming and len(naming) > 1):
            continue
        fields = [f for f in table.fields(place)[:1000] if not reading.cells.is_missing(f)]
        words = [field for field in fields if reading.cells.is_word(field)]
        odd = [word for word in words if _NEARLY_NUMBER.fullmatch(word) and not DATE.match(word)]
        is_varied = 2 * len(set(odd)) > len(fields) or len(words) < len(fields)
        is_name = place in naming and not any(re.search(r"[.,<> ]", word) for word in odd)
        if 2 * len(odd) > len(words) and is_varied and not is_name:
            cause = f"fields such as {odd[0][:40]!r} are nearly numbers"
            advice = Advice("correct them")
        elif len(words) < len(fields) and 0 < len(set(words)) <= 2:
            cause = "it has numbers too"
            advice = Advice("to use them, say {}", {"missing": list(dict.fromkeys(words))})
        else:
            continue
        reading.doubt(
            f"{table.columns.label(place)} is taken for text, but {cause}",
            advice,
            Advice("if it is not data, say {}", {"drop": [table.columns.reference(place)]}),
        )
        return


def _doubt_lost_numbers(
    table: Table, reasons: dict[int, str], data: list[int], naming: list[int], reading: Reading
) -> None:
    """Doubt the columns of numbers that only a heading or a declared type keeps out."""
    columns = table.columns
    lost = [
        place
        for place, why in sorted(reasons.items())
        if why in (*BY_HEADING, CATEGORIES, DECLARED_TEXT) and _may_be_measured(table, place)
    ]
    if not lost:
        return
    is_declared = reasons[lost[0]] not in BY_HEADING
    cause = "its declared type" if is_declared else "its heading"
    others = f", like {len(lost) - 1} more," if lost[1:] else ""
    wanted = [j for j in sorted([*data, *lost]) if not TOTAL.fullmatch(columns.name(j))]
    confirmation: dict[str, object] = {}
    if dropped := [place for place in lost if place not in naming]:
        confirmation["drop"] = columns.references(dropped)
    if len(dropped) < len(lost):
        confirmation["row_names"] = columns.reference(naming[0])
    reading.doubt(
        f"{columns.label(lost[0])}{others} is left out for {cause} alone, and may be data",
        Advice("if it is, say {}", {"columns": columns.references(wanted)}),
        Advice("if not, say {}", confirmation),
    )


def _may_be_measured(table: Table, place: int) -> bool:
    """Tell whether the column holds numbers that give no sign of being names."""
    column = table.values[:, place].astype(float)
    known = column[np.isfinite(column)]
    if (column == WORD).any() or len(np.unique(known)) < 2:
        return False
    heading = table.columns.name(place)
    is_whole = (known == np.rint(known)).all()
    if is_whole and (SURE_KEY.fullmatch(heading) or np.isin(known, YEARS).all()):
        return False
    if table.written and place in table.written.with_zeros:
        return False
    steps = np.diff(known)
    # Two values are in order by chance, and so are the zeros and ones of a short table.
    is_sorted = ((steps >= 0).all() or (steps <= 0).all()) and not np.isin(known, (0, 1)).all()
    is_numbering = is_whole and len(np.unique(known)) == len(known) == np.ptp(known) + 1
    return not (is_sorted or is_numbering)


def _doubt_lost_words(
    table: Table, reasons: dict[int, str], data: list[int], naming: list[int], reading: Reading
) -> None:
    """Doubt a matrix that is a small part of its table."""
    lost = [j for j, why in reasons.items() if why in (TEXT, CATEGORIES) and j not in naming]
    if len(lost) < 3 * len(data):
        return
    # A time or a constant could not have been data in any case.
    varied = [j for j in lost if len(set(table.fields(j))) > 1]
    words = [j for j in varied if not DATE.match(table.fields(j)[0])]
    if len(words) >= 3 * len(data):
        reading.doubt(
            f"most of the table is left out: {len(words)} columns hold words, and only "
            f"{len(data)} numbers",
            Advice("code the words as numbers"),
            Advice("if they are not data, say {}", {"drop": table.columns.references(words)}),
        )


def _doubt_split(table: Table, reasons: dict[int, str], data: list[int], reading: Reading) -> None:
    """Doubt a matrix that takes in a few columns of numbers from among the text."""
    text = sorted(place for place, why in reasons.items() if why == TEXT)
    runs = [list(run) for _, run in groupby(data, key=lambda place: bisect(text, place))]
    main = max(runs, key=len)
    apart = [place for run in runs if run is not main for place in run]
    if not apart or apart[0] < text[0]:
        return
    is_second_table = any(reasons.get(place - 1) == EMPTY for place in text[1:])
    is_few = len(apart) < min(len(text), len(main) / 2)
    # What describes the rows comes first, text or not, and the measurements follow in one block.
    is_before_block = main[0] > text[-1] and 2 * len(apart) <= len(main) and len(main) >= 4
    if is_few or is_second_table or is_before_block:
        reading.doubt(
            f"{table.columns.label(apart[0])} stands among text, apart from the other numbers",
            Advice("if it is not data, say {}", {"drop": table.columns.references(apart)}),
        )
