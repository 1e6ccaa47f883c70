"""A random forest in scikit-learn, on all cores."""

from exchange import read_spec
from fitting import time_fit
from sklearn.ensemble import RandomForestClassifier

spec = read_spec()
forest = RandomForestClassifier(
    spec["trees"], max_depth=spec["maxDepth"], max_features=spec["maxFeatures"], n_jobs=-1, random_state=1
)
time_fit(forest, spec["matrix"])
