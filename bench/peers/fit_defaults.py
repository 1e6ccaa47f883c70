"""CatBoost or LightGBM with no settings, on a training file and a test file."""

import time

import catboost
import lightgbm
import pandas as pd
from exchange import answer, read_spec
from sklearn import metrics

spec = read_spec()
train, test = (pd.read_csv(spec[part], encoding="utf-8-sig", na_values=[" "]) for part in ("train", "test"))
table = pd.concat([train, test], ignore_index=True).drop(columns=spec["exclude"])
y = table.pop(spec["label"])
is_number = spec["metric"] == "rmse"
if not is_number:
    y = pd.Series(pd.factorize(y, sort=True)[0])
for name in spec["dates"]:
    table[name] = pd.to_datetime(table[name], format="mixed").astype("int64")
categories = [name for name in table if spec["allCategories"] or not pd.api.types.is_numeric_dtype(table[name])]
for name in categories:
    table[name] = pd.Categorical(pd.factorize(table[name])[0] + 1)
table.columns = [name.replace(" ", "_") for name in table]

if spec["peer"] == "CatBoost":
    kind = catboost.CatBoostRegressor if is_number else catboost.CatBoostClassifier
    model = kind(cat_features=[name.replace(" ", "_") for name in categories], verbose=0, allow_writing_files=False)
else:
    model = (lightgbm.LGBMRegressor if is_number else lightgbm.LGBMClassifier)(verbose=-1)

rows = len(train)
began = time.perf_counter()
model.fit(table[:rows], y[:rows])
ms = (time.perf_counter() - began) * 1000

if is_number:
    score = metrics.root_mean_squared_error(y[rows:], model.predict(table[rows:]))
elif spec["metric"] == "auc":
    score = metrics.roc_auc_score(y[rows:], model.predict_proba(table[rows:])[:, 1])
else:
    score = metrics.accuracy_score(y[rows:], model.predict_proba(table[rows:]).argmax(axis=1))
answer({"ms": ms, "score": float(score)})
