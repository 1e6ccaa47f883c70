"""Boosting or a random forest in XGBoost, on all cores."""

from exchange import read_spec
from fitting import time_fit
from xgboost import XGBClassifier, XGBRFClassifier

# The share of the rows that a bootstrap draws. XGBoost can only draw without replacement.
DRAWN = 0.632

spec = read_spec()
common = {"tree_method": "hist", "n_jobs": -1, "random_state": 1}
if "trees" in spec:
    model = XGBRFClassifier(
        n_estimators=spec["trees"],
        max_depth=spec["maxDepth"],
        colsample_bynode=spec["maxFeatures"] / spec["matrix"]["features"],
        subsample=DRAWN,
        **common,
    )
else:
    model = XGBClassifier(
        n_estimators=spec["rounds"],
        learning_rate=spec["learningRate"],
        grow_policy="lossguide",
        max_leaves=spec["maxLeaves"],
        max_depth=0,
        **common,
    )
time_fit(model, spec["matrix"])
