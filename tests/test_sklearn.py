"""KMedoids, against enumeration and scikit-learn's own checks."""

import itertools

import numpy as np
import pytest
from scipy.spatial.distance import cdist

pytest.importorskip("sklearn")

from sklearn.exceptions import ConvergenceWarning
from sklearn.utils.estimator_checks import check_estimator

from varignon.sklearn import KMedoids


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
def test_scikit_learns_checks():
    check_estimator(KMedoids(), on_skip=None)


@pytest.mark.parametrize(
    ("metric", "dimensions"),
    [("euclidean", 1), ("cityblock", 2), ("euclidean", 5), ("cosine", 4), ("precomputed", 3)],
)
def test_the_medoids_are_the_best(metric, dimensions):
    random = np.random.default_rng(dimensions)
    points, weights = random.normal(size=(14, dimensions)), random.integers(1, 5, 14)
    points[1], weights[2] = points[0], 0
    costs = cdist(points, points, metric.replace("precomputed", "chebyshev"))
    samples = costs if metric == "precomputed" else points
    choices = itertools.combinations(np.flatnonzero(weights), 3)
    least = min(weights @ costs[:, each].min(axis=1) for each in choices)
    fitted = KMedoids(3, metric=metric).fit(samples, sample_weight=weights)
    assert fitted.inertia_ == pytest.approx(least) == pytest.approx(fitted.lower_bound_)
    assert fitted.score(samples, sample_weight=weights) == pytest.approx(-least)
    own = costs[:, fitted.medoid_indices_]
    np.testing.assert_allclose(fitted.transform(samples[:5]), own[:5], atol=1e-7)
    assert fitted.labels_.tolist() == fitted.predict(samples).tolist() == own.argmin(1).tolist()


def test_a_metric_keeps_the_scale_of_the_training_data():
    points = np.random.default_rng(0).normal(size=(12, 3)) * [1, 10, 100]
    fitted = KMedoids(2, metric="seuclidean").fit(points)
    expected = cdist(points[:2], fitted.cluster_centers_, "seuclidean", V=points.var(0, ddof=1))
    np.testing.assert_allclose(fitted.transform(points[:2]), expected)


def test_too_few_distinct_samples():
    with pytest.warns(ConvergenceWarning, match="only 2 distinct"):
        fitted = KMedoids(3).fit([[0], [0], [1], [1]])
    assert (fitted.inertia_, len(set(fitted.medoid_indices_))) == (0, 3)


@pytest.mark.parametrize("metric", ["euclidean", "sqeuclidean", "nan_euclidean"])
@pytest.mark.parametrize("features", [1, 2, 5])
def test_samples_far_from_the_origin_cluster_as_centred_ones(metric, features):
    far = np.random.default_rng(0).normal(1.7e9, 10, (40, features))
    fits = [KMedoids(3, metric=metric, n_jobs=1).fit(X) for X in (far, far - 1.7e9)]
    assert fits[0].inertia_ == pytest.approx(fits[1].inertia_)
    assert fits[0].labels_.tolist() == fits[1].labels_.tolist()
    assert -fits[0].score(far) == pytest.approx(fits[0].inertia_)


def test_nan_euclidean_takes_gaps():
    X = np.random.default_rng(0).normal(size=(9, 3))
    X[1, 0] = X[4, 2] = np.nan
    distances = np.sqrt(3 * np.nanmean((X[:, None] - X) ** 2, axis=2))
    least = min(distances[:, [a, b]].min(axis=1).sum() for a in range(9) for b in range(a))
    fit = KMedoids(2, metric="nan_euclidean", n_jobs=1).fit(X)
    assert fit.inertia_ == pytest.approx(least)
    np.testing.assert_allclose(fit.transform(X), distances[:, fit.medoid_indices_], atol=1e-7)
    with pytest.raises(ValueError, match="NaN"):
        KMedoids(2).fit(X)
