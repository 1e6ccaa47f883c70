"""Writes scikit-learn's answers for everything in lib/ml but the trees.

Run it with scikit-learn 1.8 or later and pandas, then run `deno fmt`.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from generate import Data, generate, save
from scipy.special import softmax
from sklearn import metrics
from sklearn.cluster import KMeans
from sklearn.impute import SimpleImputer
from sklearn.inspection import permutation_importance
from sklearn.linear_model import LogisticRegression, Ridge, SGDRegressor
from sklearn.model_selection import GridSearchCV, StratifiedKFold, TimeSeriesSplit
from sklearn.naive_bayes import CategoricalNB, GaussianNB
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.utils.class_weight import compute_class_weight, compute_sample_weight

Case = dict[str, Any]

CLASSES = [
    {"seed": 1, "rows": 300, "numbers": 4, "classes": 2},
    {"seed": 2, "rows": 400, "numbers": 2, "levels": [4, 7], "classes": 3},
    {"seed": 3, "rows": 500, "numbers": 0, "levels": [5, 9, 3], "classes": 4},
]
NUMBERS = [
    {"seed": 4, "rows": 300, "numbers": 5},
    {"seed": 5, "rows": 600, "numbers": 3, "levels": [6, 12], "bend": 0.5},
    {"seed": 6, "rows": 500, "numbers": 3, "levels": [4], "missing": 0.1},
]
# Too many columns to factor, so that conjugate gradients solve it.
WIDE = {"seed": 7, "rows": 1500, "numbers": 2, "levels": [700, 500]}
SHOWN = 4  # rows whose predictions are kept; a loss covers the rest


def design(data: Data, weights: np.ndarray, scale: str = "all") -> np.ndarray:
    """Means in the gaps, one-hot columns, gap markers; centred, and scaled as asked."""
    gaps = np.isnan(data.numbers)
    columns = np.hstack([data.one_hot(), gaps[:, gaps.any(axis=0)]])
    means = StandardScaler().fit(columns, sample_weight=weights).mean_
    columns = np.where(np.isnan(columns), means, columns)
    scaler = StandardScaler().fit(columns, sample_weight=weights)
    scaled = {"all": columns.shape[1], "numbers": gaps.shape[1], "none": 0}[scale]
    scaler.scale_[scaled:] = 1
    return scaler.transform(columns)


def weights_of(data: Data, weighted: bool) -> np.ndarray:
    return data.weights if weighted else np.ones(len(data.target))


def classified(data: Data, probabilities: np.ndarray) -> Case:
    loss = metrics.log_loss(data.target, probabilities)
    return {"first": probabilities[:SHOWN].ravel(), "loss": loss}


def logistic_probabilities(data: Data, spec: Case, weights: np.ndarray) -> np.ndarray:
    if spec.get("classWeight") == "balanced":
        totals = np.bincount(data.target, weights)
        weights = weights / totals[data.target]
    weights = weights / weights.mean()
    columns = design(data, weights, spec.get("scale", "all"))
    mix = spec.get("mix", 0)
    model = LogisticRegression(
        C=1 / (spec["regularization"] * weights.sum()),
        l1_ratio=mix,
        solver="saga" if mix else "newton-cg",
        tol=1e-10,
        max_iter=100_000,
        random_state=0,
    )
    if spec.get("multiclass") != "one-vs-rest":
        return model.fit(columns, data.target, weights).predict_proba(columns)
    each = np.column_stack(
        [
            model.fit(columns, data.target == label, weights).predict_proba(columns)[:, 1]
            for label in np.unique(data.target)
        ]
    )
    return each / each.sum(axis=1, keepdims=True)


def logistic() -> Iterator[Case]:
    variants = [
        ({"regularization": 0.01}, False),
        ({"regularization": 0.002, "scale": "none"}, True),
        ({"regularization": 0.02, "mix": 1}, False),
        ({"regularization": 0.05, "mix": 0.8, "classWeight": "balanced"}, True),
        ({"regularization": 0.01, "mix": 0.5, "multiclass": "one-vs-rest"}, False),
    ]
    for recipe in [*CLASSES, {**CLASSES[1], "seed": 8, "missing": 0.1}]:
        data = generate(recipe)
        for spec, weighted in variants:
            found = logistic_probabilities(data, spec, weights_of(data, weighted))
            case = {"recipe": recipe, "spec": spec, "weighted": weighted}
            yield case | classified(data, found)


def ridge() -> Iterator[Case]:
    variants = [(0.001, "all", False), (0.5, "numbers", True), (0.05, "none", False)]
    for recipe in [*NUMBERS, WIDE]:
        data = generate(recipe)
        for strength, scale, weighted in variants:
            weights = weights_of(data, weighted)
            columns = design(data, weights, scale)
            model = Ridge(alpha=strength * weights.sum(), solver="cholesky")
            found = model.fit(columns, data.target, weights).predict(columns)
            yield {
                "recipe": recipe,
                "spec": {"regularization": strength, "scale": scale},
                "weighted": weighted,
                "first": found[:SHOWN],
                "loss": metrics.root_mean_squared_error(data.target, found),
            }


def sgd() -> Iterator[Case]:
    for recipe in NUMBERS:
        data = generate(recipe)
        columns = design(data, weights_of(data, False))
        model = SGDRegressor(alpha=0.001, tol=None, max_iter=200, random_state=0)
        found = model.fit(columns, data.target).predict(columns)
        loss = metrics.root_mean_squared_error(data.target, found)
        yield {"recipe": recipe, "loss": loss}


def bayes() -> Iterator[Case]:
    for recipe in CLASSES:
        data = generate(recipe)
        for smoothing, weighted in [(1, False), (0.2, True)]:
            weights = weights_of(data, weighted)
            log_priors = np.log(np.bincount(data.target, weights) / weights.sum())
            parts = [
                (GaussianNB(var_smoothing=0), data.numbers),
                (CategoricalNB(alpha=smoothing), data.codes),
            ]
            scores = log_priors + sum(
                model.fit(x, data.target, weights).predict_joint_log_proba(x) - log_priors
                for model, x in parts
                if x.size
            )
            spec = {"smoothing": smoothing}
            case = {"recipe": recipe, "spec": spec, "weighted": weighted}
            yield case | classified(data, softmax(scores, axis=1))


def kmeans() -> Iterator[Case]:
    for seed, numbers, clusters in [(1, 2, 3), (2, 3, 4), (3, 5, 8), (4, 1, 5)]:
        recipe = {"seed": seed, "rows": 600, "numbers": numbers}
        points = generate(recipe).numbers
        restarted = KMeans(clusters, n_init=10, tol=0, random_state=seed).fit(points)
        fixed = KMeans(clusters, init=points[:clusters], n_init=1, tol=0).fit(points)
        yield {
            "recipe": recipe,
            "clusters": clusters,
            "inertia": restarted.inertia_,
            "fromFirstPoints": fixed.cluster_centers_.ravel(),
        }


def scores() -> Iterator[Case]:
    """Scores made-up predictions: the softmax of the first features, or the first one."""
    for seed, rows, classes in [(1, 200, 2), (2, 300, 3), (3, 12, 6), (5, 8, 7)]:
        recipe = {"seed": seed, "rows": rows, "numbers": classes, "classes": classes}
        data = generate(recipe)
        actual, probabilities = data.target, softmax(data.numbers * 3, axis=1)
        pair, labels = (actual, probabilities.argmax(axis=1)), np.arange(classes)
        precision, recall, f1, _ = metrics.precision_recall_fscore_support(*pair, labels=labels, zero_division=0)
        guess = data.numbers[:, 0]
        divisors = np.maximum(actual, 1)
        yield {
            "recipe": recipe,
            "confusion": metrics.confusion_matrix(*pair, labels=labels).ravel(),
            "accuracy": metrics.accuracy_score(*pair),
            "precision": precision,
            "recall": recall,
            "f1": f1,
            "macroF1": metrics.f1_score(*pair, average="macro"),
            "weightedF1": metrics.f1_score(*pair, average="weighted"),
            "logLoss": metrics.log_loss(actual, probabilities, labels=labels),
            "rmse": metrics.root_mean_squared_error(actual, guess),
            "meanProportionalError": metrics.mean_absolute_error(actual / divisors, guess / divisors),
        }


def shares(column: pd.Series) -> list[float]:
    counts = [column.isna().sum(), column.nunique(), column.value_counts().max()]
    return [count / len(column) for count in counts]


def preparation() -> Iterator[Case]:
    for seed in (1, 2, 3):
        recipe = {**CLASSES[1], "seed": seed, "rows": 100, "missing": 0.1 * seed}
        data = generate(recipe)
        number, category = data.numbers[:, 1:], pd.Series(data.codes[:, 1])
        counts = category.value_counts().sort_index()
        one_hot = OneHotEncoder(categories=[list(range(n)) for n in data.levels])
        imputed = SimpleImputer(add_indicator=True).fit_transform(data.numbers)
        imputed[:, :2] -= np.nanmean(data.numbers, axis=0)
        known = number[~np.isnan(number)][:SHOWN, None]
        folds = StratifiedKFold(4).split(number, data.target)
        yield {
            "recipe": recipe,
            "byFrequency": counts.sort_values(ascending=False, kind="stable").index.values,
            "oneHot": np.hstack([imputed[:, [0, 2, 1, 3]], one_hot.fit_transform(data.codes).toarray()])[
                :SHOWN
            ].ravel(),
            "standard": StandardScaler().fit(number).transform(known).ravel(),
            "deviation": StandardScaler(with_mean=False).fit(number).transform(known).ravel(),
            "classWeights": compute_class_weight("balanced", classes=np.arange(3), y=data.target),
            "rowWeights": compute_sample_weight("balanced", data.target)[:SHOWN],
            "numberShares": shares(pd.Series(number.ravel())),
            "categoryShares": shares(category.where(category != 1)),
            "foldCounts": np.sort(
                [np.bincount(data.target[test], minlength=3) for _, test in folds],
                axis=0,
            ).T.ravel(),
        }


def selection() -> Iterator[Case]:
    """Tunes ridge on time-ordered folds, then measures its permutation importance."""
    strengths = [10, 0.3, 0.01]
    for seed in (1, 2, 3):
        recipe = {"seed": seed, "rows": 402, "numbers": 4, "noise": seed}
        data = generate(recipe)
        x, y = data.numbers, data.target
        folds = list(TimeSeriesSplit(3).split(x))
        # Weights that sum to 1 make alpha the penalty beside the mean loss.
        fold_scores = [
            GridSearchCV(
                Ridge(),
                {"alpha": strengths},
                cv=[(train, test)],
                scoring="neg_root_mean_squared_error",
            )
            .fit(x, y, sample_weight=np.full(len(y), 1 / len(train)))
            .cv_results_["mean_test_score"]
            for train, test in folds
        ]
        importance = permutation_importance(
            Ridge(alpha=0.01 * len(y)).fit(x, y),
            x,
            y,
            scoring="neg_root_mean_squared_error",
            n_repeats=200,
            random_state=0,
        )
        yield {
            "recipe": recipe,
            "strengths": strengths,
            "scores": -np.transpose(fold_scores),
            "importance": importance.importances_mean,
            "importanceDeviation": importance.importances_std,
        }


if __name__ == "__main__":
    parts = [logistic, ridge, sgd, bayes, kmeans, scores, preparation, selection]
    save("learners", {part.__name__: list(part()) for part in parts})
