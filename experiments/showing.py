"""The `show` command: one run in full."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import polars as pl

from experiments.errors import UsageError
from experiments.store.records import Record, Store

_MOST_CHOICES = 10
_SHOWN_APART = ("options", "counters", "row_labels", "column_labels", "trace", "log", "invocation")


def run_text(store: Store, start: str) -> Iterator[str]:
    """The parameters, answer, labels and log of the run whose key begins so."""
    key, record = _find(store, start)
    outcome = record.outcome
    if record.key != key:
        yield f"The run {key} reuses this one."
    yield f"Run {record.key}"
    yield from _section("Parameters", _plain_fields(record.spec) | record.spec.options)
    yield from _section("Answer", _plain_fields(outcome) | _as_checked(store, key))
    yield from _section("The solver's own counters", outcome.counters)
    yield from ("", "Improvements: seconds, cost, lower bound")
    for seconds, *values in outcome.trace or ():
        yield (
            f"  {seconds:<10.4g}"
            + "".join(f"{'–' if v is None else v:<22}" for v in values).rstrip()
        )
    if not outcome.trace:
        yield "  none" if outcome.trace is not None else "  not recorded"
    yield from _section("Labels", {"rows": outcome.row_labels, "columns": outcome.column_labels})
    yield from ("", "Log", *(store.log(record.key).expandtabs().splitlines() or ["  none"]))


def _find(store: Store, start: str) -> tuple[str, Record]:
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


def _section(title: str, facts: dict[str, Any]) -> Iterator[str]:
    shown = {k: v for k, v in facts.items() if v is not None}
    width = max(map(len, shown), default=0)
    yield from ("", title) if shown else ("", title, "  none")
    for name, value in shown.items():
        text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
        for place, part in enumerate(text.splitlines() or [""]):
            yield f"  {name if place == 0 else '':{width}}  {part}"
