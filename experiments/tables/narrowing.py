"""Keeping only some of a report's runs, by the values of their axes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import polars as pl

from experiments.errors import UsageError, unknown
from experiments.model import AXES
from experiments.plan.overrides import parse, values_of
from experiments.tables.derived import plain_name
from experiments.tables.findings import Findings

_ALWAYS_THERE = (*AXES, "grid", "repetition", "dataset", "data", "solver")


def narrow(findings: Findings, words: Sequence[str]) -> Findings:
    """Keep the runs that match every override, such as solver=a,b. With ~, leave those out."""
    runs = findings.every_run
    is_kept = pl.Series([True] * len(runs))
    for word in words:
        is_negated = word.startswith("~")
        (override,) = parse([word.removeprefix("~")])
        key = override.key_or_group
        names = _names_by_run(runs, key)
        valid = sorted({name for own in names for name in own})
        wanted = values_of(override, lambda _: valid, is_axis=True)  # noqa: B023
        texts = set(map(_as_text, wanted))
        for text in sorted(texts - set(valid)):
            raise unknown(f"{key} in these results:", text, valid)
        is_kept &= pl.Series([bool(own & texts) != is_negated for own in names])
    if not is_kept.any():
        raise UsageError(f"no run matches all of {' '.join(words)}")

    runs = runs.filter(is_kept)
    traces = findings.traces.join(runs, on="key", how="semi", maintain_order="left")
    used = set(runs["provenance"])
    origins = {name: own for name, own in findings.provenance["runs"].items() if name in used}
    provenance = findings.provenance | {"runs": origins}
    if runs["solver"].n_unique() < findings.every_run["solver"].n_unique():
        # The sweep's own question may be about a solver that is now left out.
        sweep = (provenance["config"].get("sweep") or {}) | {"question": None, "about": None}
        provenance["config"] = provenance["config"] | {"sweep": sweep}
    return replace(findings, every_run=runs, traces=traces, provenance=provenance)


def _names_by_run(runs: pl.DataFrame, key: str) -> list[set[str]]:
    """Return for each run the values by which that key can choose it."""
    options = [name for name in runs.columns if name.startswith(("data.", "solver."))]
    if key not in (*_ALWAYS_THERE, *options):
        raise unknown("axis to narrow by:", key, (*_ALWAYS_THERE, *options))
    if key not in ("data", "dataset", "solver"):
        return [{_as_text(value)} for value in runs[key]]
    # A label such as lazy[workers=2]@mine also goes by lazy[workers=2], and by lazy.
    labels = runs["solver" if key == "solver" else "dataset"]
    return [{label, label.rpartition("@")[0] or label, plain_name(label)} for label in labels]


def _as_text(value: Any) -> str:
    """Write a value as an override would, so that 5 matches the 5.0 of a column of floats."""
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return "+".join(map(_as_text, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
