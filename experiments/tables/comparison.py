"""What changed between two sets of results."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from experiments.errors import UsageError
from experiments.tables.derived import attempted, median_time, solved
from experiments.tables.runs import INSTANCE

CHANGED, UNSOLVED, SLOWER, NOTHING_SHARED = 3, 4, 5, 6
_NOISE_SECONDS = 0.05
_SETTING = [*INSTANCE, "c", "solver"]


@dataclass(frozen=True)
class Finding:
    """One kind of change, with its exit status and the settings that show it."""

    title: str
    status: int
    table: pl.DataFrame


def read_runs(path: Path) -> pl.DataFrame:
    """What a comparison needs of a `runs.parquet`, or of the one in a folder."""
    file = path / "runs.parquet" if path.is_dir() else path
    columns = [*_SETTING, "status", "detail", "cost", "lower_bound", "seconds"]
    try:
        return pl.read_parquet(file.read_bytes(), columns=columns)
    except (OSError, pl.exceptions.PolarsError) as error:
        cause = error.strerror if isinstance(error, OSError) else str(error).splitlines()[0]
        raise UsageError(f"cannot read {file} as a table of runs: {cause}") from error


def compare(before: pl.DataFrame, after: pl.DataFrame, factor: float) -> tuple[int, list[Finding]]:
    """How many settings both attempted, and the findings, the gravest first."""
    both = _summary(before, "a").join(
        _summary(after, "b"), on=_SETTING, nulls_equal=True, maintain_order="left"
    )
    a, b = ({name: pl.col(f"{name}_{side}") for name in _FACTS} for side in "ab")
    changed = (
        (a["lower_bound"] > b["cost"]) | (b["lower_bound"] > a["cost"]) | (b["status"] == "wrong")
    )
    changed |= pl.concat_list(a["status"], b["status"]).list.sort() == ["no", "yes"]
    unsolved = a["seconds"].is_not_null() & b["seconds"].is_null()
    # Beyond noise: by the factor, by more than the clock's jitter, and in every repetition.
    slower = (b["seconds"] > factor * a["seconds"]) & (b["seconds"] - a["seconds"] > _NOISE_SECONDS)
    slower &= b["fastest"] > a["slowest"]
    findings = [
        Finding(
            title,
            status,
            both.filter(test).select(*_SETTING, *(s[n] for n in shown for s in (a, b))),
        )
        for title, status, test, shown in (
            ("Changed optimum", CHANGED, changed, ("status", "cost")),
            ("Newly unsolved", UNSOLVED, unsolved, ("status", "seconds")),
            ("Slower", SLOWER, slower, ("seconds",)),
        )
    ]
    return len(both), [finding for finding in findings if len(finding.table)]


_FACTS = {
    "status": pl.col("status").sort_by(pl.col("status") != "wrong", solved).first(),
    "cost": pl.col("cost").min(),
    "lower_bound": pl.col("lower_bound").max(),
    "seconds": median_time(),
    "fastest": pl.col("seconds").min(),
    "slowest": pl.col("seconds").max(),
}


def _summary(runs: pl.DataFrame, side: str) -> pl.DataFrame:
    facts = {f"{name}_{side}": fact for name, fact in _FACTS.items()}
    return runs.filter(attempted).group_by(_SETTING, maintain_order=True).agg(**facts)
