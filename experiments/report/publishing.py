"""Copying a sweep's results, without its store, to where they are committed."""

import json
import shutil
from pathlib import Path

import polars as pl

from experiments.errors import UsageError
from experiments.report.writing import write_figures, write_typeset
from experiments.tables.outputs import write_derived


def publish(folder: Path) -> Path:
    """Replace the published copy of the sweep in `folder`, and return where it is."""
    target = _published(folder)
    shutil.rmtree(target, ignore_errors=True)
    # The page repeats the figures and tables, and would double the size.
    shutil.copytree(folder, target, ignore=shutil.ignore_patterns("store", "report.html", ".*"))
    return target


def rederive(folder: Path) -> Path:
    """Rebuild a published sweep's tables and figures from its own `runs.parquet`."""
    target = _published(folder)
    try:
        runs = pl.read_parquet((target / "runs.parquet").read_bytes())
        config = json.loads((target / "provenance.json").read_bytes())["config"]
    except (OSError, ValueError, KeyError, pl.exceptions.PolarsError) as error:
        raise UsageError(f"{target} holds no readable published sweep: {error}") from error
    write_typeset(target, runs, write_derived(target, runs, config))
    write_figures(target, runs, "svg")
    return target


def _published(folder: Path) -> Path:
    return folder.parent / "published" / folder.name
