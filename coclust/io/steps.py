"""The steps from a file to a matrix, which are taken again to try each piece of advice."""

from collections.abc import Sequence

from coclust.io.advice import Advice, Unreadable
from coclust.io.doubts.matrix import doubt_matrix
from coclust.io.formats import read_table
from coclust.io.long import pivot
from coclust.io.options import Options
from coclust.io.packing import File, unpack
from coclust.io.reading import Doubt, Reading
from coclust.io.selection import Selection, as_whole_numbers, select, without_totals
from coclust.io.table import Table
from coclust.io.times.checking import with_checked_times
from coclust.io.trials import Trials


def read_and_advise(file: File, reading: Reading) -> Selection:
    """Read the matrix, and add the advice that works to each doubt and to an error."""
    source = _Source(file)
    trials = Trials(source.attempt, reading.options)
    reading.works = trials.complete
    try:
        selection = source.read(reading)
    except ValueError as error:
        cause, advice = _explain_failure(error, reading)
        clauses = _choose_advice(advice, _cures(reading), trials)
        raise ValueError("; ".join([cause, *clauses])) from None
    for at, doubt in enumerate(reading.doubts):
        message = "; ".join([doubt.message, *trials.phrase(doubt.advice)])
        reading.doubts[at] = Doubt(message, doubt.stops)
    return selection


def _explain_failure(error: ValueError, reading: Reading) -> tuple[str, Sequence[Advice]]:
    """Return the cause and its advice. An error that follows from a wrong guess is no cause."""
    if stop := reading.first_stop:
        return stop.message, stop.advice
    if isinstance(error, Unreadable):
        return str(error), error.advice
    return str(error), ()


def _choose_advice(advice: Sequence[Advice], cures: list[Advice], trials: Trials) -> list[str]:
    """Prefer a cure that is enough by itself to the error's own advice, and that to other cures."""
    for cure in cures:
        if any(trials.complete(fix) == fix for fix in cure.fixes):
            return trials.phrase([cure])
    if any(trials.complete(fix) for each in advice for fix in each.fixes):
        return trials.phrase(advice)
    return trials.phrase([*advice, *cures])


def _cures(reading: Reading) -> list[Advice]:
    return [] if reading.first_stop else reading.cures


class _Source:
    """A file that may be read several times, with other options."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._table: Table | None = None
        self._table_options = Options()

    def read(self, reading: Reading) -> Selection:
        """Read the matrix, and look for signs that it is the wrong one."""
        options = reading.options
        table = self._read_table(reading)
        if not reading.first_stop:
            self._table = table
            self._table_options = options
        selection = _pick_matrix(table, reading)
        doubt_matrix(table, selection, reading)
        return as_whole_numbers(selection) if table.written else selection

    def attempt(self, options: Options) -> Sequence[Advice] | None:
        """Return None if these options give a matrix, and else the advice on what stopped them."""
        reading = Reading(options)
        try:
            # Most advice only picks other lines, so a large file need not be parsed again.
            if self._table and options.parses_like(self._table_options):
                table = self._table
            else:
                table = self._read_table(reading)
            _pick_matrix(table, reading)
        except MemoryError:
            return ()
        except ValueError as error:
            return [*_cures(reading), *_explain_failure(error, reading)[1]]
        stop = reading.first_stop
        return stop.advice if stop else None

    def _read_table(self, reading: Reading) -> Table:
        return read_table(unpack(self._file, reading), reading)


def _pick_matrix(table: Table, reading: Reading) -> Selection:
    options = reading.options
    selection = pivot(table, reading) if options.long else select(table, reading)
    if not options.keep_totals:
        selection = without_totals(selection, reading)
    return with_checked_times(selection, reading)
