"""What `experiments.load` returns: a folder of results, for a notebook or a script."""

import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

import coclust
from experiments.errors import UsageError
from experiments.store.matrices import recover_matrix
from experiments.store.records import Store
from experiments.tables.findings import from_store, from_tables
from experiments.tables.runs import NOT_RUN


class Results:
    """The runs of one folder. A run is named by its `key` in `runs`, or by the start of that."""

    def __init__(self, folder: str | PathLike[str]) -> None:
        self._folder = Path(folder).expanduser().absolute()
        self._store = Store(self._folder, _warn)
        try:
            if self._store.has_plan():
                findings = from_store(self._store, self._store.manifest(), NOT_RUN)
            else:
                findings = from_tables(self._folder)
        except UsageError as error:
            raise ValueError(str(error)) from None
        self.runs: pl.DataFrame = findings.every_run
        """A row for each run, as in `runs.parquet`."""

    def __repr__(self) -> str:
        return f"<Results of {len(self.runs):,} runs in {self._folder}>"

    def matrix(self, key: str) -> coclust.Matrix:
        """Return the matrix that the run was given. It is checked against the run's hash of it."""
        return recover_matrix(self._folder, self._find(key))

    def labels(self, key: str) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Return the run's best row labels and column labels."""
        run = self._find(key)
        if not self._store.has_plan():
            raise ValueError(
                f"{self._folder} has no labels: it has only tables, as a published or a combined "
                "folder does. Load the folder in which the runs were made, or run them again"
            )
        record = self._store.record(run["reused"] or run["key"], labels=True)
        if record is None or not (record.outcome.row_labels and record.outcome.column_labels):
            raise ValueError(f"the run {run['key']} has no labels: its status is {run['status']}")
        return np.array(record.outcome.row_labels), np.array(record.outcome.column_labels)

    def _find(self, key: str) -> dict[str, Any]:
        if not isinstance(key, str) or not key:
            raise ValueError(f"a run is named by its text in the column `key`, got {key!r}")
        found = self.runs.filter(key=key)
        if found.is_empty():
            found = self.runs.filter(pl.col("key").str.starts_with(key))
        if (count := found["key"].n_unique()) != 1:
            some = "no run" if count == 0 else "more than one run"
            raise ValueError(f"{some} in {self._folder} has a key that begins with {key!r}")
        return found.row(0, named=True)


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=2)
