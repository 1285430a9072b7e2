"""What the harness shows in the terminal."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import Any

import polars as pl
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from coclust.text import printable
from experiments.model import FAILED, KILLED, Outcome, Run
from experiments.tables import derived, settings

# Names come from users' files, so nothing that is printed is read as markup.
_PLAIN: dict[str, Any] = {"markup": False, "emoji": False, "highlight": False}
out, err = Console(**_PLAIN), Console(stderr=True, **_PLAIN)
if not out.is_terminal:
    out.width = 160

_MOST_ROWS, _MOST_SOLVERS, _MOST_FAILURES = 80, 6, 20
_SECONDS_BETWEEN_COUNTS, _COUNTS_PER_DOUBLING = 1, 30  # so that a long sweep fills no disk


def warn(message: str) -> None:
    """Print to standard error."""
    err.print("\n".join(map(printable, message.splitlines())), soft_wrap=True)


def say(message: str) -> None:
    """Print to standard output."""
    out.print(printable(message), soft_wrap=True)


@contextmanager
def progress(total: int) -> Iterator[Callable[[Run, Outcome | None], None]]:
    """A bar or, in a file, a count now and then. A run that fails or is killed is told at once."""
    columns = BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn()
    with Progress(*columns, console=err, disable=not err.is_terminal) as bar:
        task, started = bar.add_task("", total=total), time.monotonic()
        done, next_count = 0, 0.0

        def advance(run: Run, outcome: Outcome | None) -> None:
            nonlocal done, next_count
            bar.advance(task)
            done, elapsed = done + 1, time.monotonic() - started
            if outcome and (outcome.status in (*FAILED, "memout") or outcome.detail == KILLED):
                warn(
                    f"{outcome.status}: {derived.run_name(vars(run.spec))}: {_gist(outcome.detail)}"
                )
            if not err.is_terminal and (elapsed >= next_count or done == total):
                warn(f"{done}/{total} runs done after {timedelta(seconds=round(elapsed))}")
                next_count = elapsed + max(_SECONDS_BETWEEN_COUNTS, elapsed / _COUNTS_PER_DOUBLING)

        yield advance


def show_table(table: pl.DataFrame, title: str | None = None) -> None:
    """Print a table, with its numbers formatted as in the report."""
    shown = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for name, kind in table.schema.items():
        shown.add_column(
            printable(name), justify="right" if kind.is_numeric() else "left", overflow="fold"
        )
    for row in derived.formatted(table):
        shown.add_row(*map(printable, row))
    out.print(shown)


def summary(runs: pl.DataFrame) -> None:
    """Print the times if they fit on a screen, the counts, and what was skipped or failed."""
    fits = runs.n_unique(settings.setting_columns(runs)) <= _MOST_ROWS
    if fits and runs["solver"].n_unique() <= _MOST_SOLVERS:
        show_table(settings.by_setting(runs), "Median seconds to a proof")
        say(settings.POOLING_NOTE)
    show_table(counts := derived.by_solver(runs), "Runs by solver")
    say(derived.PAR2_NOTE)
    if "finished" in counts:
        say(derived.FINISHED_NOTE)
    for reason, count, data in derived.skipped(runs.filter(~derived.not_run)).rows():
        say(f"skipped {count} on {data}: {reason}")
    for reason, count, data in derived.skipped(runs.filter(derived.not_run)).rows():
        say(f"{count} not run on {data}: {reason}")
    failed = runs.filter(pl.col("status").is_in(FAILED))
    for row in failed.head(_MOST_FAILURES).iter_rows(named=True):
        say(f"{row['status']}: {derived.run_name(row)}: {_gist(row['detail'])}")
    if len(failed) > _MOST_FAILURES:
        say(f"and {len(failed) - _MOST_FAILURES} more failures; see runs.parquet")


def _gist(detail: str | None) -> str:
    """A traceback ends with its cause."""
    return (detail or "").strip().rpartition("\n")[2]
