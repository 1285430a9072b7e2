"""What the harness shows in the terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import polars as pl
from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn
from rich.table import Table

from coclust.text import printable
from experiments.model import FAILED, KILLED, Outcome, Run
from experiments.tables import derived

# Names come from users' files, so nothing that is printed is read as markup.
_PLAIN: dict[str, Any] = {"markup": False, "emoji": False, "highlight": False}
out, err = Console(**_PLAIN), Console(stderr=True, **_PLAIN)
if not out.is_terminal:
    out.width = 160

_MOST_ROWS, _MOST_FAILURES = 80, 20


def warn(message: str) -> None:
    err.print("\n".join(map(printable, message.splitlines())), soft_wrap=True)


def say(message: str) -> None:
    out.print(printable(message), soft_wrap=True)


@contextmanager
def progress(total: int) -> Iterator[Callable[[Run, Outcome | None], None]]:
    """A bar, and a line at once for each run that fails or has to be killed."""
    with Progress(
        BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn(), console=err
    ) as bar:
        task = bar.add_task("", total=total)

        def advance(run: Run, outcome: Outcome | None) -> None:
            bar.advance(task)
            if outcome is None:
                return
            if outcome.status in (*FAILED, "memout") or outcome.detail == KILLED:
                warn(f"{outcome.status}: {_name(vars(run.cell))}: {_last_line(outcome.detail)}")

        yield advance


def show_table(table: pl.DataFrame, title: str | None = None) -> None:
    shown = Table(title=title, title_justify="left", box=box.SIMPLE_HEAD, pad_edge=False)
    for number, name in enumerate(table.columns):
        shown.add_column(printable(name), justify="right" if number else "left", overflow="fold")
    for row in table.iter_rows():
        shown.add_row(*(printable(formatted(value)) for value in row))
    out.print(shown)


def formatted(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    return "" if value is None else str(value)


def summary(runs: pl.DataFrame) -> None:
    by_instance = _by_instance(runs)
    if len(by_instance) <= _MOST_ROWS and runs["solver"].n_unique() <= 6:
        show_table(by_instance, "Median seconds to a proof")
    show_table(
        derived.by_solver(runs), "Runs by solver (PAR-2 counts an unsolved run as twice the limit)"
    )
    skipped = runs.filter(status="skipped").group_by("detail", maintain_order=True)
    for detail, count, datasets in skipped.agg(pl.len(), pl.col("dataset").unique().sort()).rows():
        say(f"skipped {count} on {', '.join(datasets)}: {detail}")
    failed = runs.filter(pl.col("status").is_in(FAILED))
    for row in failed.head(_MOST_FAILURES).iter_rows(named=True):
        say(f"{row['status']}: {_name(row)}: {_last_line(row['detail'])}")
    if len(failed) > _MOST_FAILURES:
        say(f"and {len(failed) - _MOST_FAILURES} more failures; see runs.parquet")


def _by_instance(runs: pl.DataFrame) -> pl.DataFrame:
    """One row for each setting, over its seeds, and one column for each solver."""
    keys = ["dataset", "m", "n", "sigma", "k", "l"]
    keys += ["c"] * runs["c"].is_not_null().any() + ["consecutive"] * runs["consecutive"].any()
    cells = runs.group_by(*keys, "solver", maintain_order=True).agg(
        derived.median_time().alias("time"),
        pl.col("status").filter(~derived.solved).first(),
        pl.col("cost").filter(status="optimal").unique().alias("optima"),
    )
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    for *setting, solver, time, status, optima in cells.rows():
        row = rows.setdefault(tuple(setting), {"optima": set(), "times": {}})
        row["optima"].update(optima)
        row["times"][solver] = status if time is None else f"{time:.3g}"
    table = pl.DataFrame(list(rows), schema=cells.select(keys).schema, orient="row")
    return table.with_columns(
        pl.Series("optimum", [_range(row["optima"]) for row in rows.values()]),
        *(
            pl.Series(f"{solver} ", [row["times"].get(solver, "") for row in rows.values()])
            for solver in runs["solver"].unique(maintain_order=True)
        ),
    )


def _range(values: set[float]) -> str:
    return "–".join(f"{value:g}" for value in sorted({min(values), max(values)})) if values else ""


def _name(cell: dict[str, Any]) -> str:
    size = f"{cell['m']}×{cell['n']} sigma={cell['sigma']} k={cell['k']} l={cell['l']}"
    goal = "" if cell["c"] is None else f" c={cell['c']:g}"
    return f"{cell['solver']} on {cell['dataset']} {size}{goal} seed={cell['seed']}"


def _last_line(detail: str | None) -> str:
    return (detail or "").strip().rpartition("\n")[2]
