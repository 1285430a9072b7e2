"""Writing a sweep's files."""

import io
import json
from pathlib import Path

import polars as pl

from coclust.text import for_spreadsheet
from experiments.store.files import write_atomically
from experiments.store.records import Manifest, Store
from experiments.tables import derived
from experiments.tables.runs import runs_table


def write_outputs(store: Store, manifest: Manifest) -> pl.DataFrame:
    """Rebuild the files from the store, and return the table of runs."""
    runs = runs_table(manifest.runs, store.outcomes(manifest.runs))
    parquet = io.BytesIO()
    runs.write_parquet(parquet)
    write_atomically(store.folder / "runs.parquet", parquet.getvalue())
    write_csv(store.folder / "timing.csv", derived.timing(runs))
    write_csv(store.folder / "optimal_cost.csv", derived.optimal_cost(runs))
    of_runs = store.provenance(runs["provenance"].drop_nulls().unique())
    provenance = manifest.provenance | {"runs": of_runs}
    write_atomically(store.folder / "provenance.json", json.dumps(provenance, indent=1) + "\n")
    return runs


def write_csv(path: Path, table: pl.DataFrame) -> None:
    texts = [name for name, kind in table.schema.items() if kind == pl.String]
    safe = table.with_columns(
        pl.col(name).replace(
            {text: for_spreadsheet(text) for text in table[name].drop_nulls().unique()}
        )
        for name in texts
    ).with_columns(pl.col("^.*_seconds$").round_sig_figs(4))
    write_atomically(path, safe.write_csv())
