"""The benchmarking harness. Data flows one way: plan → run → store → tables → report.

Its interface is `python -m experiments`, and `load` for reading results. The modules are not meant
to be imported by users.
"""

from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from experiments.results import Results

__all__ = ["load"]


def load(folder: str | PathLike[str]) -> "Results":
    """Open a folder of results, such as results/mine or results/published/peers.

    The result has the table `runs`, and gives a run's `matrix(key)` and `labels(key)`. Nothing is
    run. A folder that holds no results raises `ValueError`.
    """
    # Each worker imports this package, and should not wait for polars.
    from experiments.results import Results

    return Results(folder)
