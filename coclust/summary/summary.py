"""What `summarize` returns."""

import hashlib
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from coclust.matrix import Matrix
from coclust.result import Status
from coclust.screen.numbers import about, rounded
from coclust.summary.folding import Layout
from coclust.summary.scaling import Grid
from coclust.support.arrays import Array, Labels, list_blocks, row_chunks


class Outlier(NamedTuple):
    """An entry that is kept apart, exactly."""

    place: tuple[int, ...]
    """Its index in the data."""
    value: float


def take_fingerprint(values: Array) -> str:
    """Return a hash of a matrix of floats, which is the same for equal numbers."""
    content = hashlib.sha256(f"{values.shape}".encode())
    for rows in row_chunks(*values.shape):
        # NaN has many patterns of bits, and 0 has two.
        plain = np.where(np.isnan(values[rows]), np.nan, values[rows] + 0.0)
        content.update(plain.astype("<f8", copy=False).tobytes())
    return content.hexdigest()


class Evidence(NamedTuple):
    """What `certify` needs of a summary, beyond what users see."""

    digest: str
    """The fingerprint of the data."""
    grid: Grid | None
    consecutive: bool
    ordered: str | None
    bound: float
    """Given a size, the lower bound on the cost of the table, which may be on the grid."""
    proof: Any

    @property
    def rows_in_order(self) -> bool:
        """Whether only neighbouring rows share a value."""
        return self.consecutive or self.ordered == "rows"


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """A small table that stands for a large one, and how far off it is.

    If the data was folded, a *row* here is a period, and the columns are the steps of each
    variable in turn. Mappings are by variable, which is the name or else the index of a column of
    the data.
    """

    values: Matrix
    """The small table. A cluster that has no known entry has NaN."""
    row_labels: Labels
    """For each row, the row of `values` that stands for it."""
    column_labels: Labels
    """The same for each column."""
    errors: dict[Any, float]
    """The largest distance of an entry from what `restore` gives."""
    status: Status
    """Optimal if no summary of this size has a smaller error or, given a tolerance, if none with
    fewer rows keeps it. That is about the entries that are not kept apart."""
    outliers: tuple[Outlier, ...]
    """The entries that are kept apart."""
    rms_error: float
    """The root-mean-square error of all entries."""
    rms_errors: dict[Any, float]
    """The same for each variable."""
    total_changes: dict[Any, float]
    """By how much the sum of the restored entries is above that of the data."""
    relative_error: float | None = None
    """Given k and several variables of a series: the largest error, as a share of its variable's
    range. This is then what is made least, and what `status` and `least_error` are about."""
    least_error: float | None = None
    """Given k: no summary of this size has a smaller error than this."""
    tolerances: dict[Any, float] | None = None
    """Given `error`: what it allows."""
    least_k: int | None = None
    """Given `error`: no summary with fewer rows than this keeps it."""
    low: Matrix | None = field(default=None, kw_only=True)
    """The least entry of each cluster, shaped like `values`. Entries that are kept apart do not
    count. This and the next two are None only in a summary that release 0.3.0 pickled."""
    high: Matrix | None = field(default=None, kw_only=True)
    """The largest entry of each cluster. With `low`, it is the cluster's *envelope*."""
    means: Matrix | None = field(default=None, kw_only=True)
    """The mean of each cluster. These keep the totals, but not the errors."""
    _caveats: tuple[str, ...] = field(default=(), kw_only=True)
    _layout: Layout = field(repr=False, kw_only=True)
    _evidence: Evidence = field(repr=False, kw_only=True)

    @property
    def k(self) -> int:
        """The number of rows of `values`."""
        return self.values.shape[0]

    @property
    def l(self) -> int:  # noqa: E743
        """The number of columns of `values`."""
        return self.values.shape[1]

    @property
    def weights(self) -> Labels:
        """How many rows each row of `values` stands for."""
        return np.bincount(self.row_labels)

    @property
    def error(self) -> float:
        """The largest of `errors`."""
        return max(self.errors.values())

    @property
    def notes(self) -> tuple[str, ...]:
        """What could mislead about the summary, and what was irregular about a series' times."""
        return (*self._caveats, *self._layout.notes)

    def restore(self) -> Array:
        """An array of the data's shape, from the summary alone. Gaps get their cluster's value."""
        labels, layout = (self.row_labels, self.column_labels), self._layout
        restored = layout.restored(self.values.values, *labels).reshape(layout.shape)
        for place, value in self.outliers:
            restored[place] = value
        return restored

    def __repr__(self) -> str:
        facts = f"status='{self.status}', k={self.k}, l={self.l}, error={self.error}"
        return f"Summary({facts}, notes={len(self.notes)})"

    def _repr_html_(self) -> str:
        from coclust.screen import previews

        parts = [previews.write_html_paragraph(" ".join(self._state_verdict()), is_bold=True)]
        parts += map(previews.write_html_paragraph, self.notes)
        members = list_blocks(self.row_labels, self.k, self._layout.row_names)
        parts.append(previews.write_html_blocks("stands for", "R", members))
        parts.append(self.values._write_html("Values"))
        return previews.write_html(*parts)

    def _state_verdict(self) -> tuple[str, str]:
        """Return a sentence on what the summary achieves, and one on what is proved."""
        word = "row" if self._layout.period is None else "typical period"
        size = f"1 {word}" if self.k == 1 else f"{self.k:,} {word}s"
        if self.l < len(self.column_labels):
            size += f" of {self._layout.name_columns(self.l)}"
        if self._evidence.rows_in_order:
            size += ", each a run of neighbours,"
        ending = "s" if self.k == 1 else ""
        head = f"{size} stand{ending} for {len(self.row_labels):,}"
        is_optimal = self.status == Status.OPTIMAL

        if self.tolerances is not None:
            claim = f"{head}, and keep{ending} the tolerance."
            if is_optimal:
                return claim, "No fewer can: that is proved."
            return claim, f"Fewer may do, but not fewer than {self.least_k:,}."
        if self.relative_error is None:
            worst = about(self.error, self.least_error)
            least = about(self.least_error, self.error)
        else:
            worst = f"{_write_percent(self.relative_error)} of each variable's range"
            least = _write_percent(self.least_error or 0)
        claim = f"{head}, with a worst error of {worst}."
        if is_optimal:
            return claim, "No summary of that size does better: that is proved."
        return claim, f"A summary of that size may do better, but not below {least}."


def _write_percent(share: float) -> str:
    return f"about {rounded(100 * share, 4)}%" if share else "0%"
