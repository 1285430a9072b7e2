"""What the harness shows in the terminal."""

import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import polars as pl
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from coclust.screen import prose
from coclust.screen.prose import command_lines, say, wrapped
from coclust.screen.sections import HEIGHT, Section, fitted, height_of
from experiments.model import FAILED, Outcome, Run
from experiments.tables import derived, overview, settings
from experiments.tables.findings import Findings
from experiments.tables.headline import counted
from experiments.tables.views import View

__all__ = ["progress", "say", "show", "summary", "warn"]

_MOST_SETTINGS = 20  # more are summarised
_LONGEST_GIST, _TRACEBACK_LINES = 200, 14
_SECONDS_BETWEEN_COUNTS, _COUNTS_PER_DOUBLING = 1, 30  # so that a long sweep fills no disk
_IN_THE_REPORT = "the report has them"


def warn(message: str) -> None:
    """Print to standard error."""
    for line in message.splitlines():
        prose.warn(line)


def show(sections: Sequence[Section], height: int | None = HEIGHT) -> None:
    """Print these in at most so many lines; None prints all."""
    print(*fitted(sections, height), sep="\n", flush=True)


@contextmanager
def progress(total: int, offers_to_stop: bool) -> Iterator[Callable[[Run, Outcome | None], None]]:
    """A bar or, in a file, a count now and then. Each solver's first failure is told at once."""
    columns = BarColumn(), MofNCompleteColumn(), "runs", TimeElapsedColumn()
    console, is_terminal = Console(stderr=True, soft_wrap=True), sys.stderr.isatty()
    with Progress(*columns, console=console, disable=not is_terminal, transient=True) as bar:
        task, started = bar.add_task("", total=total), time.monotonic()
        done, next_count, told = 0, 0.0, set[str]()

        def advance(run: Run, outcome: Outcome | None) -> None:
            nonlocal done, next_count
            bar.advance(task)
            done, elapsed = done + 1, time.monotonic() - started
            if outcome and outcome.status in FAILED and run.spec.solver not in told:
                _tell_failure(run, outcome, in_full=not told)
                if offers_to_stop and not told and done < total:
                    warn("The sweep goes on. Ctrl-C stops it, and so would fail_fast=true.")
                told.add(run.spec.solver)
            if not is_terminal and (elapsed >= next_count or done == total):
                warn(f"{done}/{total} runs done after {timedelta(seconds=round(elapsed))}")
                next_count = elapsed + max(_SECONDS_BETWEEN_COUNTS, elapsed / _COUNTS_PER_DOUBLING)

        yield advance


def _tell_failure(run: Run, outcome: Outcome, in_full: bool) -> None:
    """In full, that is with the end of its traceback or, for a program, of its log."""
    name, detail = derived.run_name(vars(run.spec)), (outcome.detail or "").strip()
    warn(f"{outcome.status}: {name}: {_gist(detail)}")
    story = detail if "\n" in detail else outcome.log or ""
    if in_full and outcome.status == "error":
        # Marks under the faulty code would point elsewhere once its line is wrapped.
        said = (line for line in story.expandtabs().splitlines() if line.strip(" ^~"))
        lines = [part for line in said for part in _indented(line)]
        lines[1:-_TRACEBACK_LINES] = ["  …"] * (len(lines) > _TRACEBACK_LINES + 1)
        for line in lines:
            print(line, file=sys.stderr)


def _indented(line: str) -> list[str]:
    text = textwrap.shorten(line, _LONGEST_GIST) if len(line) > _LONGEST_GIST else line.strip()
    return wrapped(text, " " * min(6, 2 + len(line) - len(line.lstrip())))


def summary(findings: Findings, folder: Path, height: int = HEIGHT) -> None:
    """Print the finding, a compact table, what went wrong, and where the rest is."""
    answer = Section(
        wrapped(findings.question), list(map(wrapped, findings.answer)), _IN_THE_REPORT
    )
    rest = [Section([], list(map(wrapped, _troubles(findings.every_run))), _IN_THE_REPORT)]
    if findings.news:
        rest.append(Section([], list(map(wrapped, findings.news)), _IN_THE_REPORT))
        rest.append(Section(["To record that:", *command_lines(findings.record_command)]))
    rest.append(Section(wrapped(f"The rest is in {folder / 'report.html'}")))
    room = height - 2 - height_of(fitted([answer, *rest], None))
    print()
    show([answer, *_tables(findings, room), *rest], height - 1)


def _tables(findings: Findings, room: int) -> list[Section]:
    """The first that fits: the sweep's own table, each setting, each grid, or each solver."""
    if (runs := findings.runs).filter(derived.attempted).is_empty():
        return []
    # The counts of proofs say nothing of a heuristic.
    gaps = next((view for view in findings.analyses if view.name == "gaps"), None)
    has_heuristic = len(runs.filter(derived.is_heuristic)) > 0
    last = gaps if has_heuristic and gaps and _shows_all(runs, [gaps]) else overview.solvers(runs)
    groups = overview.groups(runs)
    choices: list[list[View | None]] = [[groups], [groups, last]]
    if runs.n_unique(settings.setting_columns(runs)) <= _MOST_SETTINGS:
        timing = overview.timing(runs)
        costs = overview.costs(findings.every_run) if len(runs.filter(derived.is_open)) else None
        if costs:  # a terminal shows no bold type
            costs = replace(costs, legend=costs.legend.removeprefix(overview.IN_BOLD).strip())
        choices = [[timing, costs], [timing], *choices]
    choices[:0] = ([view] for view in findings.analyses if view.answer)
    for views in choices:
        shown = [view for view in views if view and _is_narrow(view)]
        # An analysis may leave solvers out, since the sweep itself chose those that it shows.
        is_own = any(views[0] is view for view in findings.analyses)
        if len(shown) == len(views) and (is_own or _shows_all(runs, shown)):
            sections = [view.section() for view in shown]
            if height_of(fitted(sections, None)) <= room:
                return sections
    return [last.section(_IN_THE_REPORT)]


def _shows_all(runs: pl.DataFrame, views: list[View]) -> bool:
    """Tell whether each solver that ran has a row or a column in one of the tables."""
    names = {name.rstrip() for view in views for name in view.table.columns}
    names |= {name for view in views for name in view.table.get_column("solver", default=())}
    return set(runs.filter(derived.attempted)["solver"]) <= names


def _is_narrow(view: View) -> bool:
    return len(view.for_people(prose.width()).table.panels(prose.width())) == 1


def _troubles(runs: pl.DataFrame) -> Iterator[str]:
    """A sentence for each way in which runs failed, and for each reason to skip some."""
    failed = runs.filter(pl.col("status").is_in(FAILED))
    # Runs fail alike if only the numbers in their causes differ.
    kind = pl.col("detail").str.strip_chars().str.split("\n").list.last().str.replace_all(r"\d", "")
    for _, alike in failed.group_by("solver", "status", kind, maintain_order=True):
        first = alike.row(0, named=True)
        more = f", and {len(alike) - 1:,} more like it" * (len(alike) > 1)
        yield f"{first['status']}: {derived.run_name(first)}{more}: {_gist(first['detail'])}"
    for (reason,), own in runs.filter(~derived.attempted).group_by("detail", maintain_order=True):
        data = own["dataset"].unique(maintain_order=True)
        where = data[0] if len(data) == 1 else f"{len(data)} data sets"
        yield f"{counted(len(own), 'run')} on {where} did not take place: {reason}"


def _gist(detail: str | None) -> str:
    """A traceback ends with its cause."""
    return textwrap.shorten((detail or "").strip().rpartition("\n")[2], _LONGEST_GIST)
