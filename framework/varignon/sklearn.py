"""k-medoids for scikit-learn: the p-median on the samples, with its proven bound."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial.distance import cdist

from .errors import VarignonWarning, missing
from .kernels import Floats, Ints
from .model.memory import require_memory
from .problems.arrays import whole_number
from .problems.constructors import Problem
from .solving.search import solve

try:
    from joblib import effective_n_jobs
    from sklearn import base, metrics, utils
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.utils import validation
except ImportError as error:
    raise ImportError(missing("scikit-learn", "varignon.sklearn", "sklearn")) from error

__all__ = ["KMedoids"]

_DISTANCES_AT_ONCE = 8_000_000  # 64 MB
# In one or two dimensions these need no matrix. The keys are scikit-learn's names.
_PLANAR = {
    "euclidean": "euclidean",
    "l2": "euclidean",
    "sqeuclidean": "sqeuclidean",
    "manhattan": "manhattan",
    "cityblock": "manhattan",
    "l1": "manhattan",
}


class KMedoids(
    base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    base.TransformerMixin,  # type: ignore[misc]
    base.ClusterMixin,  # type: ignore[misc]
    base.BaseEstimator,  # type: ignore[misc]
):
    """Chooses `n_clusters` samples so that the weighted sum of distances to the nearest is least.

    `metric` and `metric_params` are those of `pairwise_distances`; with `"precomputed"`, X has a row
    for each sample and a column for each training sample. `solver`, `time` and `iterations` are
    those of `solve`. Without `time`, a fit repeats from its `random_state` at any `n_jobs`. Samples
    may have gaps under the metric `nan_euclidean`.

    A fit sets `medoid_indices_`, `cluster_centers_` (None if precomputed), `labels_`, `inertia_` and
    `lower_bound_`, below which no choice of medoids can cost; it is None if nothing was proven.
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        metric: Any = "euclidean",
        metric_params: dict[str, Any] | None = None,
        solver: str | object = "auto",
        time: float | None = None,
        iterations: int | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.metric_params = metric_params
        self.solver = solver
        self.time = time
        self.iterations = iterations
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> Self:
        """Find the medoids. A sample of weight 0 is as if it were absent."""
        X = self._checked(X, reset=True)
        count, wanted = X.shape[0], whole_number(self.n_clusters, "n_clusters", 1)
        if self._is_precomputed and X.shape[1] != count:
            raise ValueError(f"a precomputed matrix must be square, not of the shape {X.shape}")
        if count < wanted:
            raise ValueError(f"n_samples={count} should be >= n_clusters={wanted}")
        weights = _weights(sample_weight, count)
        self._metric_params = _metric_params(X, self.metric) | (self.metric_params or {})
        rows, merged = self._distinct(X, weights)
        result = solve(
            self._problem(X, rows, merged, min(wanted, len(rows))),
            self.solver,
            time=self.time,
            iterations=self.iterations,
            seed=int(utils.check_random_state(self.random_state).randint(2**31 - 1)),
            threads=effective_n_jobs(self.n_jobs),
        )
        if result.stop == "interrupted":
            raise KeyboardInterrupt
        assert result.sites is not None
        self.medoid_indices_ = _made_up_to(wanted, rows[np.sort(result.sites)], count)
        self.cluster_centers_ = None if self._is_precomputed else _dense(X[self.medoid_indices_])
        self._n_features_out = wanted
        self.labels_ = self._nearest(X)[0]
        self.inertia_, self.lower_bound_ = result.objective, result.lower_bound
        return self

    def transform(self, X: Any) -> Floats:
        """The distance of each sample from each medoid."""
        validation.check_is_fitted(self)
        return self._distances(self._checked(X))

    def predict(self, X: Any) -> Ints:
        """The number of each sample's nearest medoid."""
        validation.check_is_fitted(self)
        return self._nearest(self._checked(X))[0]

    def score(self, X: Any, y: object = None, sample_weight: ArrayLike | None = None) -> float:
        """Minus the weighted sum of distances to the nearest medoids, so that more is better."""
        validation.check_is_fitted(self)
        distances = self._nearest(self._checked(X))[1]
        return -float(_weights(sample_weight, len(distances)) @ distances)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self._is_precomputed
        tags.input_tags.allow_nan = self.metric == "nan_euclidean"
        tags.input_tags.sparse = not (self._is_precomputed or tags.input_tags.allow_nan)
        tags.transformer_tags.preserves_dtype = ["float64"]
        return tags

    @property
    def _is_precomputed(self) -> bool:
        return isinstance(self.metric, str) and self.metric == "precomputed"

    def _checked(self, X: Any, *, reset: bool = False) -> Any:
        accepted = self.__sklearn_tags__().input_tags
        X = validation.validate_data(
            self,
            X,
            reset=reset,
            accept_sparse=accepted.sparse and "csr",
            dtype=float,
            ensure_all_finite="allow-nan" if accepted.allow_nan else True,
        )
        if self._is_precomputed:
            validation.check_non_negative(X, "KMedoids")
        return X

    def _distinct(self, X: Any, weights: Floats) -> tuple[Ints, Floats]:
        """The samples that count, once each and in an order of their own; and their weights.

        So neither the order of the rows, nor whether a weight is given by repeats, changes a fit.
        """
        rows = np.flatnonzero(weights)
        if self._is_precomputed:
            return rows, weights[rows]
        if sparse.issparse(X):
            keys = np.array(
                [(row.indices.tobytes() + row.data.tobytes()) for row in X[rows]], object
            )
            _, first, twins = np.unique(keys, return_index=True, return_inverse=True)
        else:
            _, first, twins = np.unique(X[rows], return_index=True, return_inverse=True, axis=0)
        return rows[first], np.bincount(twins.ravel(), weights[rows]).astype(float)

    def _problem(self, X: Any, rows: Ints, weights: Floats, p: int) -> Problem:
        planar = _PLANAR.get(self.metric) if isinstance(self.metric, str) else None
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", VarignonWarning)  # They are about misread files.
            if planar and X.shape[1] <= 2 and not self.metric_params:
                points = np.pad(_dense(X[rows]), [(0, 0), (0, 2 - X.shape[1])])
                return Problem.discrete(points, p, weights=weights, metric=planar)
            require_memory(f"the distances between {len(rows):,} samples", pairs=len(rows) ** 2)
            costs = X[np.ix_(rows, rows)] if self._is_precomputed else self._between(X[rows], None)
            return Problem.from_costs(costs, p, weights=weights)

    def _between(self, samples: Any, others: Any) -> Floats:
        # scikit-learn finds Euclidean distances from products, which lose them far from the origin.
        if self.metric in ("euclidean", "l2") and not (
            sparse.issparse(samples) or self._metric_params
        ):
            return np.asarray(cdist(samples, samples if others is None else others))
        if self.metric == "nan_euclidean" and "missing_values" not in self._metric_params:
            centre = (
                np.ma.masked_invalid(samples if others is None else others).mean(axis=0).filled(0)
            )
            samples, others = samples - centre, None if others is None else others - centre
        found = metrics.pairwise_distances(samples, others, self.metric, **self._metric_params)
        if not (np.isfinite(found) & (found >= 0)).all():
            cause = "; two samples may have no feature in common" * (self.metric == "nan_euclidean")
            raise ValueError(
                f"the metric {self.metric} gave a distance that is negative or not finite{cause}"
            )
        return np.asarray(found, float)

    def _distances(self, X: Any) -> Floats:
        if self._is_precomputed:
            return np.asarray(X[:, self.medoid_indices_])
        return self._between(X, self.cluster_centers_)

    def _nearest(self, X: Any) -> tuple[Ints, Floats]:
        """Each sample's medoid and its distance, found a batch at a time."""
        size = max(1, _DISTANCES_AT_ONCE // len(self.medoid_indices_))
        batches = (self._distances(X[rows]) for rows in utils.gen_batches(X.shape[0], size))
        labels, least = zip(*((d.argmin(axis=1), d.min(axis=1)) for d in batches), strict=True)
        return np.concatenate(labels), np.concatenate(least)


def _dense(X: Any) -> Floats:
    return np.asarray(X.toarray() if sparse.issparse(X) else X)


def _weights(given: ArrayLike | None, count: int) -> Floats:
    if given is None:
        return np.ones(count)
    weights = np.full(count, given) if np.isscalar(given) else given
    weights = utils.check_array(weights, ensure_2d=False, dtype=float, input_name="sample_weight")
    if weights.shape != (count,):
        raise ValueError(f"sample_weight must have the shape ({count},), not {weights.shape}")
    if (weights < 0).any() or not weights.any():
        raise ValueError("sample_weight must not be negative, nor all zero")
    return np.asarray(weights)


def _metric_params(X: Any, metric: object) -> dict[str, Any]:
    """Those that a metric takes from the data, which must stay the training data's."""
    if metric == "seuclidean":
        return {"V": np.var(X, axis=0, ddof=1)}
    if metric == "mahalanobis":
        return {"VI": np.linalg.pinv(np.atleast_2d(np.cov(X.T)))}
    return {}


def _made_up_to(wanted: int, medoids: Ints, count: int) -> Ints:
    """Where there are too few medoids, other samples are added, whose clusters stay empty."""
    if len(medoids) == wanted:
        return medoids
    message = f"only {len(medoids)} distinct samples have weight, for n_clusters={wanted}"
    warnings.warn(message, ConvergenceWarning, stacklevel=3)
    return np.append(medoids, np.setdiff1d(np.arange(count), medoids)[: wanted - len(medoids)])
