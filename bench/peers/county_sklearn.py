"""nyc-county with Polars and scikit-learn: read, clean, cross-validate a grid of depths, refit, test and save."""

import time

import joblib
import numpy as np
from county_polars import read_coded
from exchange import Spec, answer, read_spec
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import TargetEncoder


def main(spec: Spec) -> None:
    began = time.perf_counter()
    levels, codes, numbers, labels, train, test = read_coded(spec)
    reading_ms = (time.perf_counter() - began) * 1000

    def encode(learn: np.ndarray, other: np.ndarray) -> tuple[TargetEncoder, np.ndarray, np.ndarray]:
        encoder = TargetEncoder(target_type="multiclass", cv=StratifiedKFold(5, shuffle=True, random_state=1))
        learned = np.hstack([encoder.fit_transform(codes[learn], labels[learn]), numbers[learn]], dtype=np.float32)
        others = np.hstack([encoder.transform(codes[other]), numbers[other]], dtype=np.float32)
        return encoder, np.asfortranarray(learned), others

    def fit(depth: int, x: np.ndarray, rows: np.ndarray) -> RandomForestClassifier:
        return RandomForestClassifier(spec["trees"], max_depth=depth, n_jobs=-1, random_state=1).fit(x, labels[rows])

    # GridSearchCV over a pipeline would encode each fold again for every depth.
    scores = []
    for inside, outside in StratifiedKFold(spec["folds"], shuffle=True, random_state=1).split(train, labels[train]):
        _, x, unseen = encode(train[inside], train[outside])
        scores.append([fit(depth, x, train[inside]).score(unseen, labels[train[outside]]) for depth in spec["depths"]])

    encoder, x, unseen = encode(train, test)
    forest = fit(spec["depths"][np.mean(scores, axis=0).argmax()], x, train)
    joblib.dump((levels, encoder, forest), "model.joblib")
    answer({"accuracy": forest.score(unseen, labels[test]), "readingMs": reading_ms})


main(read_spec())
