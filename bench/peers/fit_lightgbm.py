"""Boosting in LightGBM, on all cores."""

from exchange import read_spec
from fitting import time_fit
from lightgbm import LGBMClassifier

spec = read_spec()
booster = LGBMClassifier(
    n_estimators=spec["rounds"],
    learning_rate=spec["learningRate"],
    num_leaves=spec["maxLeaves"],
    min_child_samples=spec["minLeaf"],
    data_sample_strategy=spec["sampling"],
    n_jobs=-1,
    random_state=1,
    verbose=-1,
)
time_fit(booster, spec["matrix"])
