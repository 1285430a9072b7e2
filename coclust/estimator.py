"""The solver as a scikit-learn biclustering estimator."""

import numbers
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, BiclusterMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import check_is_fitted, validate_data

from coclust.base.clusters import shrunk
from coclust.base.options import options_among
from coclust.base.problem import Problem
from coclust.base.squares import errors_in_blocks, means_of
from coclust.base.units import scaled
from coclust.matrix import Matrix, as_matrix
from coclust.solving import solve
from coclust.support.arrays import Array, Labels, run_starts
from coclust.support.floats import widened
from coclust.support.frames import is_frame

_TIE = 1e-9  # squared errors that are this close differ by rounding alone, so the first block wins


class MaxNormCoclustering(BiclusterMixin, BaseEstimator):  # type: ignore[misc]
    """A checkerboard of clusters whose largest range is as small as possible.

    Parameters
    ----------
    n_clusters
        (k, ℓ), or one number for both.
    method
        One of `METHODS`. This and the next six are as for `coclust.solve`.
    consecutive
        Whether each block must be a run of neighbours.
    ordered
        "rows" or "columns", if only the blocks of that side must be.
    time_limit
        Seconds, after which the best grouping so far is taken.
    workers
        Threads to use.
    refine
        Whether to look for a low squared error at the same cost.
    slack
        Refine within that much more cost: 0.05 or "5%".
    random_state
        Picks among equally good solutions. It does not change an optimal cost.

    Attributes
    ----------
    row_labels_, column_labels_
        The block of each row and column.
    rows_, columns_, biclusters_
        Membership of each of the k·ℓ clusters, row block by row block.
    cost_, lower_bound_
        Equal unless the time limit was reached, or slack was used.
    means_, explained_variance_
        The mean of each cluster, as a k × ℓ array, and the share of the variance that they explain.
    row_names_, column_names_
        From a data frame or a `Matrix`; else None.
    """

    def __init__(
        self,
        n_clusters: int | tuple[int, int] = 2,
        *,
        method: str = "auto",
        consecutive: bool = False,
        time_limit: float | None = None,
        workers: int = 1,
        random_state: Any = None,
        refine: bool | None = None,
        slack: float | str = 0,
        ordered: str | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.consecutive = consecutive
        self.time_limit = time_limit
        self.workers = workers
        self.random_state = random_state
        self.refine = refine
        self.slack = slack
        self.ordered = ordered

    def fit(self, X: Any, y: Any = None) -> Self:
        """Co-cluster X, which is anything that `coclust.solve` accepts. y is ignored."""
        given = self.n_clusters
        sizes: Any = (given, given) if isinstance(given, numbers.Integral) else given
        if np.shape(sizes) != (2,):
            raise ValueError(f"n_clusters must be an integer or a pair (k, l), got {given!r}")
        matrix = self._matrix(X)
        (m, n), (k, l) = matrix.shape, sizes
        if k > m or l > n:
            raise ValueError(f"n_clusters={given} is too many for n_samples={m} and n_features={n}")
        self._check_features(X, matrix, reset=True)
        seed = self.random_state
        if not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        result = solve(matrix, k, l, seed=int(seed), **options_among(vars(self)))
        self.row_labels_, self.column_labels_ = result.row_labels, result.column_labels
        self.rows_ = np.repeat(np.arange(k), l)[:, None] == result.row_labels
        self.columns_ = np.tile(np.arange(l), k)[:, None] == result.column_labels
        self.cost_, self.lower_bound_ = result.cost, result.lower_bound
        self.row_names_, self.column_names_ = matrix.row_names, matrix.column_names
        self.explained_variance_ = result.explained_variance
        labels, (values, unit) = (result.row_labels, result.column_labels), _exact(matrix)
        self.means_ = means_of(values.astype(float), *labels, k, l) * unit
        self._lowest, self._highest = (
            _by_blocks(reduce, _by_blocks(reduce, values, labels[1]).T, labels[0]).T
            for reduce in (np.fmin, np.fmax)
        )
        return self

    def predict(self, X: Any) -> Labels:
        """The row block of each row of X, which has the columns that were fitted.

        It is the block with the nearest means, among those that the row fits without raising
        `cost_`. If it fits none, it is the one whose widest cluster it widens least.
        """
        check_is_fitted(self)
        check_is_fitted(self, "means_", msg="This %(name)s is older than predict: fit it again.")
        matrix = self._matrix(X)
        self._check_features(X, matrix, reset=False)
        scaled(matrix.values)  # refuses infinity
        values, _ = _exact(matrix)
        errors = errors_in_blocks(values.astype(float), self.column_labels_, self.means_)
        noise = _TIE * np.abs(errors).max(axis=1, keepdims=True)
        errors[~self._allowed_blocks(values)] = np.inf
        return np.asarray((errors <= errors.min(axis=1, keepdims=True) + noise).argmax(axis=1))

    def _allowed_blocks(self, values: Array) -> Array:
        """By row and block, whether the row may join it. Ranges are taken as `solve` takes them."""
        own = [_by_blocks(reduce, values, self.column_labels_) for reduce in (np.fmin, np.fmax)]
        ends = Problem.of(np.vstack([self._lowest, own[0], self._highest, own[1]]), 1, 1)
        k, half = len(self._lowest), ends.m // 2
        (block_low, row_low), (block_high, row_high) = (
            np.split(side, [k]) for side in (ends.low[:half], ends.high[half:])
        )
        widths = np.column_stack(
            [
                ends.scale.gaps(np.maximum(row_high, high), np.minimum(row_low, low)).max(axis=1)
                for low, high in zip(block_low, block_high, strict=True)
            ]
        )
        cost = ends.scale.gaps(block_high, block_low).max()
        return np.asarray(widths <= np.maximum(widths.min(axis=1, keepdims=True), cost))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle from before a parameter existed gets its default."""
        super().__setstate__(vars(MaxNormCoclustering()) | state)

    def _check_features(self, X: Any, matrix: Matrix, reset: bool) -> None:
        """scikit-learn takes feature names only if all are different strings."""
        names = list(X.columns) if is_frame(X) else []
        are_strings = len({name for name in names if isinstance(name, str)}) == len(names)
        has_names = are_strings and len(names) == matrix.shape[1]
        validate_data(self, X if has_names else matrix.values, reset=reset, skip_check_array=True)

    def _matrix(self, X: Any) -> Matrix:
        """X as `solve` reads it. What that refuses gets scikit-learn's usual error."""
        try:
            matrix = as_matrix(X)
            if matrix.values.dtype.kind not in "biuf":
                scaled(matrix.values)
        except ValueError:
            if is_frame(X) or isinstance(X, Matrix):
                raise
            return as_matrix(check_array(X, ensure_all_finite="allow-nan", estimator=self))
        return matrix

    def get_submatrix(self, i: int, data: Any) -> Any:
        """The cells of cluster i. Unlike scikit-learn's, this allows missing values."""
        rows, columns = self.get_indices(i)
        values = data.tocsr() if hasattr(data, "tocsr") else as_matrix(data).values
        return values[rows[:, None], columns]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.sparse = True
        return tags


def _exact(matrix: Matrix) -> tuple[Array, float]:
    """Its values as integers or as float64 that print as they do, and their unit if shrunk."""
    values = matrix.values
    if values.dtype.kind in "iu":
        return values, 1.0
    if values.dtype in (np.float16, np.float32):
        return widened(values), 1.0
    floats, exponent = shrunk(values)
    return floats, float(f"1e{exponent}")  # which is infinite, and no error, past the largest float


def _by_blocks(reduce: np.ufunc, values: Array, columns: Labels) -> Array:
    """Each row's cells, reduced within each block of columns."""
    order = np.argsort(columns, kind="stable")
    return reduce.reduceat(values[:, order], run_starts(columns[order]), axis=1)
