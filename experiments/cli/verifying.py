"""The `verify` command: certify each optimum in the table of best known bounds, and check it."""

import json
import sys
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import coclust
from experiments.cli.recording import labels_file
from experiments.instances import load_matrix
from experiments.model import Run
from experiments.tables import best_known
from experiments.tables.headline import problem_name

VERIFIED, REFUSED, NOT_CHECKED = "verified", "REFUSED", "not checked"


def verify_table(runs: Iterable[Run], everything: bool, workers: int) -> Iterator[tuple[str, str]]:
    """A verdict and a sentence for each optimum, on the matrices that these runs have.

    With `everything`, an optimum whose matrix they lack is reported too.
    """
    data = {(run.spec.matrix, run.spec.k, run.spec.l): run.data for run in runs if run.key}
    for folder in best_known.folders():
        for row in best_known.read(folder).iter_rows(named=True):
            if row["cost"] is None or row["lower_bound"] != row["cost"]:
                continue
            if (node := data.get((row["matrix"], row["k"], row["l"]))) is not None:
                verdict, detail = _verified(load_matrix(node), row, folder, workers)
                yield verdict, f"{problem_name(row)}: {verdict}: {detail}"
            elif everything:
                yield NOT_CHECKED, f"{problem_name(row)}: {NOT_CHECKED}: its matrix is not at hand"


def _verified(matrix: Any, row: dict[str, Any], folder: Path, workers: int) -> tuple[str, str]:
    started, question = time.perf_counter(), (row["k"], row["l"], row["consecutive"])
    try:
        stored = json.loads(labels_file(folder, row).read_text())
        rows, columns = (np.array(stored[side]) for side in ("row_labels", "column_labels"))
        if float(cost := coclust.cost(matrix, rows, columns)) != row["cost"]:
            return REFUSED, f"its labels cost {cost}, not {row['cost']}"
        claim = coclust.Result(rows, columns, cost, cost, coclust.Status.OPTIMAL, "", *question)
        claim = replace(claim, ordered=row["ordered"])
        certificate = coclust.certify(matrix, claim, shrink_seconds=0, workers=workers)
        # We made this certificate, so a long check is no sign of a false one.
        coclust.verify(matrix, certificate, cover_steps=sys.maxsize)
    except (OSError, ImportError, MemoryError) as error:
        return NOT_CHECKED, str(error)
    except (ValueError, KeyError) as error:
        return REFUSED, str(error)
    kind, seconds = certificate.content["witness"]["kind"], time.perf_counter() - started
    return VERIFIED, f"cost {cost} is optimal ({kind}, {seconds:.1f} s)"
