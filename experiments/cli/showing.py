"""What the commands `show` and `plan` print: one run, and the runs of a plan."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import polars as pl

from coclust.screen.numbers import brief
from coclust.screen.prose import filled, packed, shortened, width, wrapped
from coclust.screen.sections import Section
from coclust.text import printable
from experiments.errors import UsageError
from experiments.model import LIMITS, VARIANTS, Run
from experiments.store.records import Record, Store
from experiments.tables import anytime, derived
from experiments.tables.axes import varying
from experiments.tables.runs import INSTANCE
from experiments.tables.views import View, heading, seconds

_MOST_CHOICES, _MOST_VALUES = 10, 3
_AXES = (*INSTANCE, "c", *LIMITS, "solver")
_SHOWN_APART = (
    *("status", "detail", "cost", "lower_bound", "seconds", "options", "counters"),
    *("row_labels", "column_labels", "trace", "log", "invocation", "loaded"),
    *("solver", "dataset", "m", "n", "sigma", "k", "l", "c", "seed"),  # these are in its name
)


def plan_section(runs: list[Run], states: Mapping[str | None, str], is_whole: bool) -> Section:
    """A row for each grid with the values of its axes, or else a row for each run."""
    rows = [
        {key: getattr(run.spec, key) for key in ("grid", *_AXES)}
        | {"state": states.get(run.key, "skipped")}
        for run in runs
    ]
    table = pl.DataFrame(rows, infer_schema_length=None)
    table = table.drop(variant for variant in VARIANTS if not any(table[variant]))
    if not varying(table, ["memory_limit"]):
        table = table.drop("memory_limit")
    if is_whole:
        return View("plan", "The runs", table).section()
    grids = table.partition_by("grid", as_dict=True, include_key=False)
    values = [_axes_of(grid) for grid in grids.values()]
    common = {
        name: text for name, text in values[0].items() if all(v.get(name) == text for v in values)
    }
    shared = Section(wrapped(f"{'In every grid' if len(grids) > 1 else 'Axes'}: {_joined(common)}"))
    if len(grids) == 1:
        return shared
    by_grid = [
        (
            name,
            len(grid),
            len(grid.filter(state="to do")),
            _joined({name: text for name, text in own.items() if name not in common}),
        )
        for ((name,), grid), own in zip(grids.items(), values, strict=True)
    ]
    listed = View(
        "plan", "", pl.DataFrame(by_grid, ["grid", "runs", "to do", "axes"], orient="row")
    )
    if listed.table["runs"].equals(listed.table["to do"]):
        listed = replace(listed, hidden=("to do",))
    section = listed.section()
    return replace(section, head=[*(shared.head if common else ()), *section.head])


def _axes_of(grid: pl.DataFrame) -> dict[str, str]:
    """By heading, the values of each axis."""
    names = {name: heading(name) for name in _AXES if name in grid and grid[name].count()}
    for kept, twin in (("m", "n"), ("k", "l")):
        if kept in names and grid[kept].equals(grid[twin]):
            names[kept] += f" = {names.pop(twin)}"
    return {shown: _values(grid[name]) for name, shown in names.items()}


def _joined(axes: dict[str, str]) -> str:
    return "; ".join(f"{name} = {values}" for name, values in axes.items())


def _values(column: pl.Series) -> str:
    column = column.fill_null("neither") if column.name == "ordered" else column
    values = column.drop_nulls().unique(maintain_order=True)
    if len(values) > _MOST_VALUES and column.dtype.is_numeric():
        return f"{brief(values.min())} to {brief(values.max())}"
    more = f", and {len(values) - _MOST_CHOICES} more" * (len(values) > _MOST_CHOICES)
    return ", ".join(map(brief, values[:_MOST_CHOICES])) + more


def run_sections(store: Store, start: str, is_whole: bool) -> list[Section]:
    """The answer, parameters, trace, labels and log of the run whose key begins so."""
    key, record = _find(store, start)
    outcome = replace(record.outcome, **_as_checked(store, key))
    values = {"cost": outcome.cost, "lower bound": outcome.lower_bound}
    said = [
        f"{name} {value if is_whole else brief(value, *values.values())}"
        for name, value in values.items()
        if value is not None
    ]
    said += [] if outcome.seconds is None else [f"after {seconds(outcome.seconds)} s"]
    head = wrapped(f"{derived.run_name(vars(record.spec))}: {', '.join([outcome.status, *said])}")
    head += wrapped(f"Run {record.key}" + f", which the run {key} reuses" * (record.key != key))
    trace = pl.DataFrame(outcome.trace or [], list(anytime.TRACE.items())[1:], orient="row")
    return [
        Section(head),
        _text("Detail", outcome.detail or "", is_whole),
        _facts("Parameters", _plain_fields(record.spec) | record.spec.options),
        _facts("Measurements", _plain_fields(outcome)),
        _facts("The solver's own counters", outcome.counters),
        replace(View("trace", "Improvements", trace).section(), keeps_end=True)
        if len(trace)
        else Section([]),
        _text("Loaded, besides what its key covers", "\n".join(outcome.loaded or ()), is_whole),
        _labels("Row labels", outcome.row_labels),
        _labels("Column labels", outcome.column_labels),
        _text("Log", store.log(record.key), is_whole),
    ]


def _find(store: Store, start: str) -> tuple[str, Record]:
    if not store.has_plan() and (store.folder / "runs.parquet").exists():
        raise UsageError(f"{store.folder} has no store of runs; its report shows each of them")
    planned = {run.key: run for run in store.manifest().runs if run.key is not None}
    keys = sorted(key for key in {*store.versions(), *planned} if key.startswith(start))
    if not keys:
        raise UsageError(f"no key in {store.folder} begins with {start!r}; runs.parquet has them")
    if len(keys) > 1:
        listed = ", ".join(keys[:_MOST_CHOICES])
        raise UsageError(f"{len(keys)} keys begin with {start!r}, such as {listed}")
    (key,) = keys
    outcome = store.outcomes([planned[key]]).get(key) if key in planned else None
    source = outcome.reused if outcome is not None and outcome.reused else key
    record = store.record(source, labels=True) or store.record(key, "lost")
    if record is None:
        raise UsageError(f"the run {key} is planned, but it was not run")
    return key, record


def _as_checked(store: Store, key: str) -> dict[str, Any]:
    """A record does not know that another run has shown it to be wrong; the table does."""
    with suppress(OSError, pl.exceptions.PolarsError):
        runs = pl.read_parquet((store.folder / "runs.parquet").read_bytes())
        for status, detail in runs.filter(key=key, status="wrong")["status", "detail"].rows():
            return {"status": status, "detail": detail}
    return {}


def _plain_fields(facts: object) -> dict[str, Any]:
    return {name: value for name, value in vars(facts).items() if name not in _SHOWN_APART}


def _facts(title: str, facts: dict[str, Any]) -> Section:
    """Those that are there, and are not zero or switched off."""

    def text(name: str, value: Any) -> str:
        is_time = name.endswith("seconds") and isinstance(value, float)
        return printable(f"{heading(name)} = {seconds(value) if is_time else brief(value)}")

    if not (pieces := [text(name, value) for name, value in facts.items() if value]):
        return Section([])
    lines = packed([*(f"{piece}," for piece in pieces[:-1]), pieces[-1]], width(), "  ")
    return Section([title], [[line] for line in lines])


def _labels(title: str, labels: list[int] | None) -> Section:
    lines = packed(map(str, labels or ()), width(), "  ")
    return Section([title], [[line] for line in lines]) if labels else Section([])


def _text(title: str, text: str, is_whole: bool) -> Section:
    """A log or a traceback, whose end matters most. In full, its lines stand as they were."""
    lines = [printable(line) for line in text.expandtabs().splitlines()]
    if not is_whole:
        room = width() - 2
        lines = [f"  {shortened(part, room)}" for line in lines for part in filled(line, room)]
    return Section([title] if lines else [], [[line] for line in lines], keeps_end=True)
