"""Why a field is no number, and what the user can do about it."""

import re

import numpy as np

from coclust.io.advice import Advice, Fix, Unreadable
from coclust.io.axis import Axis
from coclust.io.table import Table
from coclust.io.text.cells import WORD, is_infinite, is_value, plain_number, split_unit

DATE = re.compile(r"\d{1,4}([-/.])(\d{1,2}|[A-Za-z]{3})\1\d{1,4}\b.*|\d{1,2}:\d\d(:\d\d)?.{0,10}")
_NUMBER = r"[+\-−]?(?:\d+(?:[.,]\d{3})*(?:[.,]\d+)?|[.,]\d+)"
NEARLY_NUMBERS = {
    rf"[<>≤≥~]=?\s*{_NUMBER}": "it is a bound; write the value to use",
    rf"{_NUMBER}-": "put its minus in front",
    rf"\({_NUMBER}\)": "if the brackets mean a minus, write that",
    r"[+\-−]?\d{1,3}( \d{3})+([.,]\d+)?": "take out the spaces between its digits",
    rf"{_NUMBER}\s*(\(.*\)|±.*|\+/-.*)": "it holds two numbers; keep one",
    rf"{_NUMBER}\s?([^\W\d_]|[°*†/]){{1,8}}": "take off the unit or the flag after it",
}
_SPREADSHEET_ERROR = r"#[A-Z/0]+[!?]|Err:\d+"
_FAULTS = {
    _SPREADSHEET_ERROR: "it is a spreadsheet's error",
    r"=.+": "it is a formula with no stored result; open and save the file in a spreadsheet",
    DATE.pattern: "it is a date or a time",
    **NEARLY_NUMBERS,
}
_MOST = 20  # columns to look at, and rows to blame on little evidence


def refusal(table: Table, rows: Axis, row: int, place: int, columns: list[int]) -> ValueError:
    """Return the error for a field among those columns that should be a number."""
    text = table.fields(place)[row]
    where = f"{table.record(row)}, {table.columns.label(place)}"
    decimal = table.written.decimal if table.written else "."
    if is_infinite(text):
        advice = Advice("to count it as missing, say {}", {"missing": [text]})
        return Unreadable(f"{where}: infinity is not allowed", advice)
    if is_value(text) and plain_number(split_unit(text)[0], decimal):
        return ValueError(f"{where}: {text[:40]!r} is too large for floating point")
    if is_value(text):
        return Unreadable(
            f"{where}: {text!r} is not a number with {decimal!r} as the decimal mark",
            Advice("if the other mark is meant, say {}", {"decimal": ".,".replace(decimal, "")}),
        )
    cause = f"{where}: {text[:40]!r} is not a number"
    return Unreadable(cause, *_advise(table, rows, row, place, columns))


def rows_of_words(table: Table, rows: list[int], columns: list[int]) -> list[int]:
    """The rows to blame for the words, such as those that describe samples, if no column is."""
    is_word = table.values[np.ix_(rows, columns)] == WORD
    if not table.written or not (2 * is_word.sum(axis=1) > len(columns)).any():
        return []
    blamed, texts = np.flatnonzero(is_word.any(axis=1)), table.written.columns(columns[:_MOST])
    words = {texts[j][rows[i]] for i, j in np.argwhere(is_word[:, :_MOST])}
    are_faults = all(any(re.fullmatch(fault, word) for fault in _FAULTS) for word in words)
    if are_faults or len(words) < 2 or len(blamed) > max(_MOST, 2 * is_word.all(axis=1).sum()):
        return []  # a lone word is a mark for a missing value
    is_on_top = blamed[-1] < min(2 * len(blamed), len(rows) / 2)  # with any numbers between them
    return rows[: blamed[-1] + 1] if is_on_top else [rows[i] for i in blamed]


def _advise(table: Table, rows: Axis, row: int, place: int, columns: list[int]) -> list[Advice]:
    """Say what the word at that place may be, the likeliest first."""
    fields = table.fields(place)
    text = fields[row]
    is_word = table.values[:, place] == WORD
    words = {fields[i] for i in np.flatnonzero(is_word)}
    drop: Fix = {"drop": [table.columns.reference(place)]}
    name_rows: Fix = {"row_names": table.columns.reference(place)}
    as_missing = Advice("say {} if it marks a missing value", {"missing": [text]})
    as_no_data = Advice("if the column is not data, say {}", drop)

    for pattern, fault in _FAULTS.items():
        if re.fullmatch(pattern, text):
            advice = [Advice(fault)]
            if pattern == _SPREADSHEET_ERROR:
                advice.append(as_missing)
            if pattern == DATE.pattern:
                advice.append(as_no_data)
            if place == 0:
                advice.append(Advice("if the column holds names, say {}", name_rows))
            return advice

    has_digits = re.search(r"\d", text) is not None
    has_numbers = np.isfinite(table.values[row, columns]).any()
    if len(columns) > 1 and not has_numbers and is_word.sum() <= 2:
        fix = {"drop_rows": [rows.number(row)]}
        advice = [Advice("the line holds no number"), Advice("to leave it out, say {}", fix)]
        if len(text) <= 4 and not has_digits:
            advice.append(as_missing)
        return advice
    if len(words) > 2 or (place == 0 and len(words) > 1):
        mixed = Advice(f"the column mixes numbers and {len(words)} different words")
        return [mixed, Advice("if it is not data, say {}", drop, name_rows)]
    if row == 0 and table.headings is None and is_word.sum() == 1:
        return [Advice("correct it"), Advice("if the line is a header, say {}", {"header": True})]
    if has_digits or len(text) > 40:
        return [Advice("correct it"), as_no_data]
    return [as_missing, as_no_data]
