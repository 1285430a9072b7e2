"""Writing a sweep's files."""

import io
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from coclust.text import for_spreadsheet
from experiments.store.files import write_atomically
from experiments.store.plans import Manifest
from experiments.store.records import Store
from experiments.tables import derived
from experiments.tables.agreement import with_agreement
from experiments.tables.analyses import Analysis, analyse
from experiments.tables.runs import runs_table


@dataclass(frozen=True)
class Findings:
    """All that a report is made from."""

    name: str
    runs: pl.DataFrame
    analyses: list[Analysis]
    provenance: dict[str, Any]
    """Of each invocation that contributed runs."""


def write_tables(store: Store, manifest: Manifest, if_absent: str) -> Findings:
    """Rebuild the tables from the store. `if_absent` says why a run that it lacks was not run."""
    runs = runs_table(manifest.runs, store.outcomes(manifest.runs), if_absent)
    config = manifest.provenance["config"]
    if "groupings" in _analyses_of(config):  # reading all labels is too slow to do unasked
        runs = with_agreement(runs, manifest.runs, store)
    parquet = io.BytesIO()
    runs.write_parquet(parquet)
    write_atomically(store.folder / "runs.parquet", parquet.getvalue())
    analyses = write_derived(store.folder, runs, config)
    of_runs = store.provenance(runs["provenance"].drop_nulls().unique())
    provenance = manifest.provenance | {"runs": of_runs}
    write_atomically(store.folder / "provenance.json", json.dumps(provenance, indent=1) + "\n")
    return Findings(manifest.name, runs, analyses, of_runs)


def write_derived(folder: Path, runs: pl.DataFrame, config: dict[str, Any]) -> list[Analysis]:
    """Write the CSV files that follow from the runs. Returns the analyses that `config` names."""
    write_csv(folder / "timing.csv", derived.timing(runs))
    write_csv(folder / "optimal_cost.csv", derived.optimal_cost(runs))
    analyses = analyse(runs, _analyses_of(config))
    for analysis in analyses:
        write_csv(folder / f"{analysis.name}.csv", analysis.table)
    return analyses


def _analyses_of(config: dict[str, Any]) -> dict[str, Any]:
    return dict((config.get("sweep") or {}).get("analyses", {}))


def write_csv(path: Path, table: pl.DataFrame) -> None:
    """Write a table with its times rounded, and with no text that a spreadsheet would run."""
    texts = [name for name, kind in table.schema.items() if kind == pl.String]
    safe = table.with_columns(
        pl.col(name).replace(
            {text: for_spreadsheet(text) for text in table[name].drop_nulls().unique()}
        )
        for name in texts
    ).with_columns(pl.col("^.*seconds$").round_sig_figs(4))
    write_atomically(path, safe.write_csv())
