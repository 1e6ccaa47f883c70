"""nyc-county with Polars and LightGBM: read, clean, cross-validate the number of rounds, refit, test and save."""

import time

import joblib
import lightgbm as lgb
import numpy as np
from county_polars import read_coded
from exchange import Spec, answer, read_spec

# Few, large and sampled steps. GOSS starts to sample after 1 / learning_rate rounds.
ROUNDS = 30
SETTINGS = {"objective": "multiclass", "learning_rate": 0.2, "data_sample_strategy": "goss", "seed": 1, "verbose": -1}


def main(spec: Spec) -> None:
    began = time.perf_counter()
    levels, codes, numbers, labels, train, test = read_coded(spec)
    reading_ms = (time.perf_counter() - began) * 1000
    x = np.hstack([codes, numbers], dtype=np.float32)
    settings = SETTINGS | {"num_class": int(labels.max()) + 1, "metric": "multi_error"}

    # The rows are binned once, for all folds and the refit.
    rows = lgb.Dataset(x[train], labels[train], categorical_feature=list(range(codes.shape[1])), params=settings)
    errors = lgb.cv(settings, rows, ROUNDS, nfold=spec["folds"], seed=1)["valid multi_error-mean"]
    booster = lgb.train(settings, rows, int(np.argmin(errors)) + 1)
    joblib.dump((levels, booster), "model.joblib")
    accuracy = np.mean(booster.predict(x[test]).argmax(axis=1) == labels[test])
    answer({"accuracy": accuracy, "readingMs": reading_ms})


main(read_spec())
