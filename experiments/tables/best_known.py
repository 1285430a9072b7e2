"""The table of best known bounds, and holding a sweep against it. See docs/suite.md."""

import os
from functools import cache
from pathlib import Path

import polars as pl

from experiments.errors import UsageError
from experiments.model import FAILED
from experiments.plan.catalogue import BUILT_IN_CONF
from experiments.tables.derived import is_heuristic
from experiments.tables.runs import PROBLEM, held_against, marked_wrong, with_all_columns

FILE = "best_known.csv"
SCHEMA = pl.Schema(
    {
        **dict.fromkeys(("set", "dataset"), pl.String),
        **dict.fromkeys(("m", "n", "k", "l"), pl.Int64),
        "consecutive": pl.Boolean,
        **dict.fromkeys(("lower_bound", "cost"), pl.Float64),
        **dict.fromkeys(("bound_by", "cost_by", "matrix"), pl.String),
        "certified": pl.Boolean,
        "ordered": pl.String,
    }
)
OURS = BUILT_IN_CONF / "suite"
_IN_A_WHEEL = BUILT_IN_CONF.with_name("_published")
_PUBLISHED = _IN_A_WHEEL if _IN_A_WHEEL.is_dir() else BUILT_IN_CONF.parent / "results" / "published"
# The space keeps these from a solver's counters.
_COST, _BOUND, _OVERRULED = pl.col(" cost"), pl.col(" bound"), pl.col(" overruled")


def users_folder() -> Path | None:
    """That of a table of the user's own, which counts beside ours."""
    return Path(given).expanduser() if (given := os.environ.get("COCLUST_SUITE")) else None


def read(folder: Path) -> pl.DataFrame:
    """One table; empty if it has not been begun."""
    try:
        table = pl.read_csv((folder / FILE).read_bytes(), schema_overrides=SCHEMA)
        is_certified = pl.col("certified").fill_null(False) if "certified" in table else False
        ordered = pl.col("ordered") if "ordered" in table else pl.lit(None, pl.String)
        return table.with_columns(certified=is_certified, ordered=ordered).select(SCHEMA.names())
    except FileNotFoundError:
        return pl.DataFrame(schema=SCHEMA)
    except (OSError, pl.exceptions.PolarsError) as error:
        raise UsageError(f"cannot read {folder / FILE}: {str(error).splitlines()[0]}") from error


def folders() -> list[Path]:
    """That of our table, and that of the user's if there is one."""
    return [folder for folder in (OURS, users_folder()) if folder]


def in_force() -> pl.DataFrame:
    """The rows of our table, and of the user's."""
    return pl.concat(map(read, folders()))


@cache
def _published() -> pl.DataFrame:
    """Return the best cost and bound of each problem among the project's published runs."""
    tables = [pl.DataFrame(schema=SCHEMA)]
    for path in sorted(_PUBLISHED.glob("*/runs.parquet")):
        try:
            runs = with_all_columns(pl.read_parquet(path.read_bytes()))
        except (OSError, pl.exceptions.PolarsError) as error:
            raise UsageError(f"cannot read {path}: {str(error).splitlines()[0]}") from error
        is_verified = pl.col("certificate").str.starts_with("verified").fill_null(False)
        sound = runs.filter(~pl.col("status").is_in(FAILED), pl.col("matrix").is_not_null())
        certified = is_verified & (pl.col("status") == "optimal")
        tables.append(sound.select(*PROBLEM, "lower_bound", "cost", certified=certified))
    every = pl.concat(tables, how="diagonal").filter(pl.col("cost").is_not_null())
    best = every.group_by(*PROBLEM, "certified").agg(pl.max("lower_bound"), pl.min("cost"))
    return pl.concat([tables[0], best], how="diagonal")


def all_known() -> pl.DataFrame:
    """Return the rows of the tables, with those that the published runs would add."""
    return pl.concat([in_force(), _published()])


def best_bounds() -> pl.DataFrame:
    """Return the best `lower_bound` and `cost` of each problem about which anything is known."""
    bound = pl.col("lower_bound")
    stands = (bound <= pl.min("cost")).fill_null(True)
    return all_known().group_by(PROBLEM).agg(bound.filter(stands).max(), pl.min("cost"))


def _beside(runs: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """With the table's best cost, and its best bound that stands.

    Labels that were scored are a fact. They overrule a bound that is only a solver's word.
    """
    costs = pl.concat(table.select(*PROBLEM, "cost") for table in (runs, known))
    lowest = costs.group_by(PROBLEM).agg(lowest=pl.col("cost").min())
    bound = pl.col("lower_bound")
    is_overruled = ((bound > pl.col("lowest")) & ~pl.col("certified").fill_null(False)).fill_null(
        False
    )
    best = (
        known.join(lowest, on=PROBLEM, how="left", nulls_equal=True)
        .group_by(PROBLEM)
        .agg(
            pl.col("cost").min().alias(" cost"),
            bound.filter(~is_overruled).max().alias(" bound"),
            bound.filter(is_overruled & (bound <= pl.col("cost").min()).fill_null(True))
            .max()
            .alias(" overruled"),
        )
    )
    return runs.join(best, on=PROBLEM, how="left", nulls_equal=True, maintain_order="left")


def checked(runs: pl.DataFrame, known: pl.DataFrame) -> pl.DataFrame:
    """Mark as wrong each run that contradicts the table, and fill in `best_known_cost`."""
    table = held_against(
        _beside(runs, known),
        _COST,
        pl.format("claimed that cost {} is impossible, but it is the best known cost", _COST),
    )
    table = marked_wrong(
        table,
        pl.col("cost") < _BOUND,
        pl.format(
            "its labels cost {}, below the certified lower bound of {}; the harness scored "
            f"them itself, so look first at that row of {FILE}",
            "cost",
            _BOUND,
        ),
    )
    best = pl.min_horizontal(_COST, pl.col("cost").min().over(PROBLEM))
    return table.with_columns(best_known_cost=best).select(runs.columns)


def without_self_comparison(runs: pl.DataFrame) -> pl.DataFrame:
    """Take the distance to the best from each heuristic whose own cost is all that is known."""
    known = all_known().filter(pl.col("cost").is_not_null())
    known = known.select(PROBLEM).unique().with_columns(pl.lit(True).alias(" known"))
    solvers = pl.col("solver").filter(pl.col("cost").is_not_null()).n_unique().over(PROBLEM)
    is_best = pl.col("best_known_cost") == pl.col("cost").min().over(PROBLEM)
    has_no_rival = pl.col(" known").is_null() & (solvers == 1)
    is_alone = (has_no_rival & is_best & is_heuristic).fill_null(False)
    measures = "distance_to_best", "primal_integral"
    return (
        runs.join(known, on=PROBLEM, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(pl.when(~is_alone).then(name).alias(name) for name in measures)
        .drop(" known")
    )


def improvements(runs: pl.DataFrame, known: pl.DataFrame, also_new: bool = False) -> pl.DataFrame:
    """For each problem of the table, the run with the best cost and that with the best bound.

    They are listed only if they beat the table. A bound is only its solver's word, so it does not
    count if any run of that solver was wrong.
    """
    is_wrong = pl.col("status") == "wrong"
    name = pl.coalesce(pl.col("^solver\\.name$"), "solver")  # with whatever options
    table = _beside(runs, known).with_columns(is_trusted=~is_wrong.any().over(name))
    table = table.filter(~is_wrong, pl.coalesce(_COST, _BOUND, _OVERRULED).is_not_null() | also_new)
    sides = (
        ("cost", _COST, (pl.col("cost") < _COST).fill_null(True)),
        (
            "lower_bound",
            _BOUND,
            (pl.col("lower_bound") > _BOUND.fill_null(0)) & pl.col("is_trusted"),
        ),
    )
    return pl.concat(
        table.filter(is_better, pl.col(name).is_not_null())
        .sort(
            name,
            "certificate",
            "seconds",
            descending=[name == "lower_bound", True, False],
            nulls_last=True,
        )
        .unique(PROBLEM, keep="first", maintain_order=True)
        .select(
            *("dataset", "m", "n", *PROBLEM, "solver", "key", "reused", "provenance"),
            what=pl.lit(name),
            overruled=_OVERRULED,
            certified=pl.col("certificate").str.starts_with("verified")
            & pl.col("status").eq("optimal"),
            before=before,
            now=name,
        )
        for name, before, is_better in sides
    ).sort("dataset", "k", "l", "what")
