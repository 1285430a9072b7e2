"""Which axes vary among some runs.

Tables and figures pool only seeds and repetitions. Every other axis that varies must become a
column, a panel or a curve, and this module says which those are.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from experiments.model import BLOCKS, LIMITS, SIZES, VARIANTS

_SYMBOLS = {"l": "ℓ"}
_OF_THE_QUESTION = (*SIZES, *BLOCKS, "c", *VARIANTS)


def varying(runs: pl.DataFrame, names: tuple[str, ...] | list[str]) -> list[str]:
    """Those of the columns that have more than one value."""
    return [name for name in names if runs[name].n_unique() > 1]


def varying_options(runs: pl.DataFrame, group: str) -> list[str]:
    """The options, such as `data.noise`, in which two data sets or solvers of one name differ."""
    name = f"{group}.name"
    options = [
        column for column in runs.columns if column.startswith(f"{group}.") and column != name
    ]
    if not options:
        return []
    counts = runs.group_by(name).agg(pl.col(options).n_unique())
    return [option for option in options if (counts[option] > 1).any()]


def by_limits(runs: pl.DataFrame) -> list[tuple[dict[str, Any], pl.DataFrame]]:
    """The runs under each combination of the limits that vary, with those limits."""
    return list(_split(runs, varying(runs, LIMITS)))


def symbol(name: str) -> str:
    """A column's name as a figure shows it."""
    return _SYMBOLS.get(name, name.removeprefix("data."))


def is_swept(runs: pl.DataFrame, name: str) -> bool:
    """Whether this axis varies by itself."""
    return name in _swept(runs)


def sigma_heading(runs: pl.DataFrame) -> dict[str, str]:
    """|Σ| counts the values that occur. A matrix may have fewer than `sigma` asked for."""
    is_count = (runs["sigma"] == runs["distinct"]).all()
    return {"sigma": "|Σ|" if is_count else "sigma"}


def alphabet_of(runs: pl.DataFrame) -> str:
    """Such as "|Σ| = 6", or "|Σ| = 5 to 6 (sigma = 8)" if fewer occur than were asked for."""
    counts, asked = runs["distinct"].drop_nulls().unique().sort(), runs["sigma"][0]
    if counts.is_empty():
        return f"sigma = {asked}"
    text = f"|Σ| = {counts[0]}" + f" to {counts[-1]}" * (len(counts) > 1)
    return text if counts.to_list() == [asked] else f"{text} (sigma = {asked})"


def described(values: dict[str, Any]) -> str:
    """Such as "ℓ = 3, time_limit = 5"."""
    texts = {k: f"{v:.10g}" if isinstance(v, float) else str(v) for k, v in values.items()}
    return ", ".join(f"{symbol(name)} = {text}" for name, text in texts.items())


@dataclass(frozen=True)
class Series:
    """Runs of one grid and one data set, whose settings differ only along one axis."""

    grid: str
    data: str
    along: str
    fixed: dict[str, Any]
    """The values that tell it from the other series of its grid and data set."""
    runs: pl.DataFrame

    @property
    def tied(self) -> list[str]:
        """The axes that change together with `along`."""
        return [name for name in _swept(self.runs) if name != self.along]


def series(runs: pl.DataFrame, along: str | None = None) -> Iterator[Series]:
    """Split the runs along the given axis, or each grid's longest. Lone points are left out."""
    name = pl.coalesce("data.name", "dataset") if "data.name" in runs else pl.col("dataset")
    keys = "grid", name.alias("data"), pl.col("c").is_null().alias("optimises")
    for (grid, data, _), group in runs.group_by(keys, maintain_order=True):
        swept = _swept(group)
        numeric = [s for s in swept if group[s].dtype.is_numeric() and not group[s].has_nulls()]
        axis = along or max(numeric, key=lambda s: group[s].n_unique(), default=None)
        if axis is None:
            continue
        apart: list[str] = []
        for other in (*swept, "dataset"):
            known = list(dict.fromkeys([axis, *apart]))
            if other not in known and group.n_unique([*known, other]) > group.n_unique(known):
                apart.append(other)
        for fixed, own in _split(group, apart):
            if own[axis].n_unique() > 1:
                yield Series(str(grid), str(data), axis, fixed, own)


def _swept(runs: pl.DataFrame) -> list[str]:
    names = varying(runs, [*_OF_THE_QUESTION, *varying_options(runs, "data"), *LIMITS])
    # Unless it was asked for, sigma is the count of a matrix's values, which a seed may change.
    others = [name for name in (*names, "dataset", "seed") if name != "sigma"]
    is_count = runs["sigma"].equals(runs["distinct"], check_names=False)
    if "sigma" in names and is_count and runs.n_unique([*others, "sigma"]) == runs.n_unique(others):
        names.remove("sigma")
    return names


def _split(runs: pl.DataFrame, names: list[str]) -> Iterator[tuple[dict[str, Any], pl.DataFrame]]:
    groups = runs.group_by(names, maintain_order=True) if names else [((), runs)]
    return ((dict(zip(names, values, strict=True)), own) for values, own in groups)
