"""Writing a sweep's tables."""

import io
import json
from itertools import chain
from pathlib import Path

import polars as pl

from coclust.text import for_spreadsheet
from experiments.store.files import write_atomically
from experiments.tables import derived
from experiments.tables.analyses import ANALYSES
from experiments.tables.findings import Findings


def write_tables(folder: Path, findings: Findings) -> None:
    """Write the runs, their traces and all that follows from them."""
    for name, table in (("runs", findings.every_run), ("trace", findings.traces)):
        parquet = io.BytesIO()
        table.write_parquet(parquet)
        write_atomically(folder / f"{name}.parquet", parquet.getvalue())
    write_provenance(folder, findings)
    write_derived(folder, findings)


def write_provenance(folder: Path, findings: Findings) -> None:
    """Write where the runs came from."""
    write_atomically(folder / "provenance.json", json.dumps(findings.provenance, indent=1) + "\n")


def write_derived(folder: Path, findings: Findings) -> None:
    """Write the CSV files."""
    write_csv(folder / "timing.csv", derived.timing(findings.every_run))
    write_csv(folder / "optimal_cost.csv", derived.optimal_cost(findings.every_run))
    for name in chain.from_iterable(ANALYSES.values()):  # it may be from another plan
        (folder / f"{name}.csv").unlink(missing_ok=True)
    for analysis in findings.analyses:
        write_csv(folder / f"{analysis.name}.csv", analysis.table)


def write_csv(path: Path, table: pl.DataFrame, keeps_order: bool = False) -> None:
    """Write a table with its times rounded, and with no text that a spreadsheet would run."""
    # Last, so that the columns of earlier releases keep their places.
    if "ordered" in table and not keeps_order:
        table = table.select(pl.exclude("ordered"), "ordered")
    texts = [name for name, kind in table.schema.items() if kind == pl.String]
    safe = table.with_columns(
        pl.col(name).replace(
            {text: for_spreadsheet(text) for text in table[name].drop_nulls().unique()}
        )
        for name in texts
    ).with_columns(pl.col("^.*seconds$").round_sig_figs(4))
    write_atomically(path, safe.write_csv())
