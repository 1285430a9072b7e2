"""The solver as a scikit-learn biclustering estimator."""

import numbers
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, BiclusterMixin
from sklearn.utils import check_array, check_random_state
from sklearn.utils.validation import validate_data

from coclust.base.frames import is_frame
from coclust.base.units import scaled
from coclust.matrix import Matrix, as_matrix
from coclust.solving import solve


class MaxNormCoclustering(BiclusterMixin, BaseEstimator):  # type: ignore[misc]
    """A checkerboard of clusters whose largest range is as small as possible.

    Parameters
    ----------
    n_clusters
        (k, ℓ), or one number for both.
    method, consecutive, time_limit, workers
        As for `coclust.solve`.
    random_state
        Picks among equally good solutions. It does not change an optimal cost.

    Attributes
    ----------
    row_labels_, column_labels_
        The block of each row and column.
    rows_, columns_, biclusters_
        Membership of each of the k·ℓ clusters, row block by row block.
    cost_, lower_bound_
        Equal unless the time limit was reached.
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
    ) -> None:
        self.n_clusters = n_clusters
        self.method = method
        self.consecutive = consecutive
        self.time_limit = time_limit
        self.workers = workers
        self.random_state = random_state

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
        # scikit-learn takes feature names only if all are different strings.
        names = list(X.columns) if is_frame(X) else []
        has_names = len({name for name in names if isinstance(name, str)}) == len(names) == n
        validate_data(self, X if has_names else matrix.values, skip_check_array=True)
        seed = self.random_state
        if not isinstance(seed, numbers.Integral):
            seed = check_random_state(seed).randint(2**31 - 1)
        result = solve(
            matrix,
            k,
            l,
            self.method,
            self.consecutive,
            self.time_limit,
            int(seed),
            workers=self.workers,
        )
        self.row_labels_, self.column_labels_ = result.row_labels, result.column_labels
        self.rows_ = np.repeat(np.arange(k), l)[:, None] == result.row_labels
        self.columns_ = np.tile(np.arange(l), k)[:, None] == result.column_labels
        self.cost_, self.lower_bound_ = result.cost, result.lower_bound
        self.row_names_, self.column_names_ = matrix.row_names, matrix.column_names
        return self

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
