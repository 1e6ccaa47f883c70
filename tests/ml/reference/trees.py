"""Writes trees.json: what scikit-learn and LightGBM give on synthetic data sets."""

from typing import Any

import lightgbm
import numpy as np
import sklearn
from generate import Data, generate, save
from sklearn import ensemble, tree
from sklearn.metrics import accuracy_score, log_loss, root_mean_squared_error
from sklearn.preprocessing import TargetEncoder

Case = dict[str, Any]

SHOWN_ROWS = 12
EXPLAINED_ROWS = 2
PEER_SEEDS = range(5)
TARGETS = [{}, {"classes": 2}, {"classes": 4}]
SHAPES = [
    {"numbers": 8, "bend": 0.7},
    {"numbers": 4, "bend": 0.7, "missing": 0.15},
    {"numbers": 2, "levels": [4, 12, 30, 600]},
]
ROWS, TRAINING_ROWS = 5000, 2000


def coarse(data: Data) -> np.ndarray:
    """Under 255 values a column, so that binning loses nothing."""
    return np.floor(data.numbers * 2)


def predictions(model: Any, rows: np.ndarray) -> np.ndarray:
    if sklearn.base.is_classifier(model):
        return model.predict_proba(rows)
    return model.predict(rows)


def booster(recipe: Case, **settings: Any) -> Any:
    kind = lightgbm.LGBMClassifier if "classes" in recipe else lightgbm.LGBMRegressor
    return kind(reg_lambda=1, n_jobs=1, verbose=-1, importance_type="gain", **settings)


def depth_importance(model: Any) -> np.ndarray:
    nodes = model.tree_
    inner = nodes.feature >= 0
    worth = 2.0 ** (1 - nodes.compute_node_depths())
    return np.bincount(nodes.feature[inner], worth[inner], model.n_features_in_)


def exact_tree(recipe: Case, weighted: bool, min_leaf: int) -> Case:
    data = generate(recipe)
    is_class = "classes" in recipe
    kind = tree.DecisionTreeClassifier if is_class else tree.DecisionTreeRegressor
    model = kind(max_depth=4, min_samples_leaf=min_leaf, random_state=0)
    model.fit(coarse(data), data.target, data.weights if weighted else None)
    return {
        "recipe": recipe,
        "weighted": weighted,
        "settings": {"maxDepth": 4, "minLeaf": min_leaf},
        "predictions": predictions(model, coarse(data)[:SHOWN_ROWS]).ravel(),
        "gain": model.feature_importances_,
        "depth": depth_importance(model),
    }


def exact_boosting(recipe: Case, weighted: bool) -> Case:
    data = generate(recipe)
    model = booster(recipe, n_estimators=8, num_leaves=6, min_child_samples=0, min_data_in_bin=1)
    weights = data.weights / data.weights.mean() if weighted else None
    model.fit(coarse(data), data.target, sample_weight=weights)
    return {
        "recipe": recipe,
        "weighted": weighted,
        "settings": {"rounds": 8, "maxLeaves": 6, "minLeaf": 1},
        "predictions": predictions(model, coarse(data)[:SHOWN_ROWS]).ravel(),
        "gain": model.feature_importances_ / model.feature_importances_.sum(),
        "contributions": model.predict(coarse(data)[:EXPLAINED_ROWS], pred_contrib=True).ravel(),
    }


def forest_score(recipe: Case, data: Data, seed: int) -> float:
    """Categories go in as out-of-fold target means, as an expert would give them."""
    is_class = "classes" in recipe
    train, test = np.split(data.numbers, [TRAINING_ROWS])
    known, truth = np.split(data.target, [TRAINING_ROWS])
    if data.levels:
        encoder = TargetEncoder()
        np.random.seed(seed)
        train_codes, test_codes = np.split(data.codes, [TRAINING_ROWS])
        train = np.hstack([train, encoder.fit_transform(train_codes, known)])
        test = np.hstack([test, encoder.transform(test_codes)])
    kind = ensemble.RandomForestClassifier if is_class else ensemble.RandomForestRegressor
    model = kind(30, min_samples_leaf=2, random_state=seed).fit(train, known)
    metric = accuracy_score if is_class else root_mean_squared_error
    return metric(truth, model.predict(test))


def forest_quality(recipe: Case) -> Case:
    data = generate(recipe)
    scores = [forest_score(recipe, data, seed) for seed in PEER_SEEDS]
    return {
        "recipe": recipe,
        "score": np.mean(scores),
        "spread": np.std(scores, ddof=1),
    }


def boosting_quality(recipe: Case) -> Case:
    data = generate(recipe)
    train, test = np.split(np.hstack([data.numbers, data.codes]), [TRAINING_ROWS])
    known, truth = np.split(data.target, [TRAINING_ROWS])
    categories = list(range(recipe["numbers"], train.shape[1]))
    model = booster(recipe, n_estimators=40, num_leaves=15, learning_rate=0.2)
    model.fit(train, known, categorical_feature=categories)
    metric = log_loss if "classes" in recipe else root_mean_squared_error
    return {"recipe": recipe, "score": metric(truth, predictions(model, test))}


def main() -> None:
    small = [
        {"seed": seed, "rows": 1500, "numbers": 5, "bend": 0.5, "noise": 2, **target}
        | ({"missing": 0.1} if seed == 3 else {})
        for target in TARGETS
        for seed in (1, 2, 3)
    ]
    large = [
        {"seed": 10 * row + column, "rows": ROWS, **shape, **target}
        for row, shape in enumerate(SHAPES)
        for column, target in enumerate(TARGETS)
    ]
    cases = {
        "versions": {"sklearn": sklearn.__version__, "lightgbm": lightgbm.__version__},
        "trainingRows": TRAINING_ROWS,
        "exactTree": [exact_tree(each, each["seed"] > 1, 1 if each["seed"] == 2 else 25) for each in small],
        "exactBoosting": [exact_boosting(each, each["seed"] == 2) for each in small],
        "forest": [forest_quality(each) for each in large],
        "boosting": [boosting_quality(each) for each in large],
    }
    save("trees", cases)


if __name__ == "__main__":
    main()
