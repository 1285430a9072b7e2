"""Holding the names of the rows to what `--time` and `--time-format` say of them."""

from dataclasses import replace

from coclust.io.advice import Advice, Unreadable
from coclust.io.reading import Reading
from coclust.io.selection import Selection
from coclust.stamps.dates import is_date
from coclust.stamps.formats import rewrite_stamp
from coclust.stamps.splitting import split_stamp

# Formats that are not read unless they are given, since they look like other numbers.
_RARE_FORMATS = ("%y%m%d%H", "%y%m%d", "%Y-%j", "%m/%d", "%d/%m", "%Y")


def with_checked_times(selection: Selection, reading: Reading) -> Selection:
    """Refuse names that should be times and are not. Those in a given format become ISO."""
    options = reading.options
    if not (options.time or options.time_format):
        return selection
    rows = selection.rows
    if rows.names is None:
        first = selection.columns.reference(selection.column_places[0])
        raise Unreadable(
            "--time-format is about the names of the rows, but no column names them",
            Advice("if the first column has the times, say {}", {"time": [first]}),
        )
    names = list(rows.names)
    for row in selection.row_places:
        name = names[row]
        if options.time_format:
            rewritten = rewrite_stamp(name, options.time_format)
            names[row] = rewritten or name
            is_time = rewritten is not None
        else:
            is_time = _is_time(name)
        if not is_time:
            raise _refusal(selection, row, reading)
    return replace(selection, rows=replace(rows, names=names))


def _is_time(name: str) -> bool:
    stamp = split_stamp(name)
    return is_date(stamp.date, stamp.clock is not None) or bool(rewrite_stamp(name, "%Y-%m"))


def _refusal(selection: Selection, row: int, reading: Reading) -> Unreadable:
    rows = selection.rows
    time_format = reading.options.time_format
    cause = f"{rows.label(row)} is not named by a time"
    if time_format:
        cause += f" in the format {time_format!r}"
    if row != selection.row_places[0]:
        fix = {"drop_rows": [rows.reference(row)]}
        return Unreadable(cause, Advice("to leave it out, say {}", fix))
    if time_format:
        return Unreadable(cause)
    name = rows.name(row)
    # Fewer than nine digits are more likely a date than a count of seconds.
    formats = ("%s",) if len(name) >= 9 and name[:9].isdecimal() else _RARE_FORMATS
    fixes = [{"time_format": each} for each in formats if rewrite_stamp(name, each)]
    if fixes:
        return Unreadable(cause, Advice("if it is one, say {}", *fixes))
    return Unreadable(cause, Advice("if it is one, say how it is written with --time-format"))
