"""Why a field is no number, and what the user can do about it."""

import re
import shlex

import numpy as np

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
_FAULTS = {
    r"#[A-Z/0]+[!?]|Err:\d+": "it is a spreadsheet's error; mend it, or say --missing {text}",
    r"=.+": "it is a formula with no stored result; open and save the file in a spreadsheet",
    DATE.pattern: "it is a date or a time; if the column holds such, say --drop {column}",
    **NEARLY_NUMBERS,
}
_MOST = 20  # columns to look at, and rows to blame on little evidence


def refusal(table: Table, row: int, place: int, columns: list[int]) -> ValueError:
    """The error for a field among those columns that should be a number."""
    text, where = table.fields(place)[row], f"{table.record(row)}, {table.columns.label(place)}"
    decimal = table.written.decimal if table.written else "."
    if is_infinite(text):
        cause = f"infinity is not allowed; to count it as missing, say --missing={text}"
        return ValueError(f"{where}: {cause}")
    if is_value(text) and plain_number(split_unit(text)[0], decimal):
        return ValueError(f"{where}: {text[:40]!r} is too large for floating point")
    if is_value(text):
        return ValueError(
            f"{where}: {text!r} is not a number with {decimal!r} as the decimal mark, "
            "which others use or --decimal says"
        )
    return ValueError(
        f"{where}: {text[:40]!r} is not a number; {_cause(table, row, place, columns)}"
    )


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


def _cause(table: Table, row: int, place: int, columns: list[int]) -> str:
    fields, column = table.fields(place), table.columns.argument(place)
    text, is_word = fields[row], table.values[:, place] == WORD
    words = {fields[i] for i in np.flatnonzero(is_word)}
    for pattern, cause in _FAULTS.items():
        if re.fullmatch(pattern, text):
            other = f", or if the column holds names, say --row-names {column}" * (place == 0)
            return cause.format(text=shlex.quote(text), column=column) + other
    in_row = table.values[row, columns]
    if len(columns) > 1 and not np.isfinite(in_row).any() and is_word.sum() <= 2:
        cure = f"the line holds no number; to leave it out, say --drop-row {row + 1}"
        return cure if len(text) > 4 or re.search(r"\d", text) else f"{cure}, or {_mark(text)}"
    if len(words) > 2 or (place == 0 and len(words) > 1):
        return (
            f"the column mixes numbers and {len(words)} different words; "
            f"if it is not data, say --drop {column} or --row-names {column}"
        )
    if row == 0 and table.headings is None and is_word.sum() == 1:
        return "if the line is a header, say --header; else correct it"
    if re.search(r"\d", text):
        return f"correct it, or if the column is not data, say --drop {column}"
    return f"say {_mark(text)}, or --drop {column} if the column is not data"


def _mark(text: str) -> str:
    return f"--missing={shlex.quote(text[:40])} if it marks a missing value"
