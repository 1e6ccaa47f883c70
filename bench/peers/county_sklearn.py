"""nyc-county with Polars and scikit-learn: read, clean, cross-validate a grid of depths, refit, test and save."""

import time

import joblib
import numpy as np
import polars as pl
from exchange import Spec, answer, read_spec
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import StratifiedKFold
from sklearn.preprocessing import TargetEncoder
from tickets import COUNTY, DATE, HELD_OUT_ONE_IN, SUMMONS, TIME, TIME_PATTERN, api_name, categories_of

NUMBERS = ["day", "weekday", "minute"]


def read_tickets(spec: Spec) -> pl.DataFrame:
    date = pl.col(DATE).str.to_date("%m/%d/%Y", strict=False)
    hour, minute, half = (pl.col(TIME).str.extract(TIME_PATTERN, group) for group in (1, 2, 3))
    county = pl.col(COUNTY).str.strip_chars().str.to_uppercase().replace_strict(spec["spellings"], default=None)
    return (
        pl.scan_csv(spec["source"], infer_schema=False, encoding="utf8-lossy", truncate_ragged_lines=True)
        .rename(api_name)
        .select(
            SUMMONS,
            county,
            pl.col(categories_of(spec["features"])).fill_null(""),
            day=date.cast(pl.Int32),
            weekday=date.dt.weekday(),
            minute=(hour.cast(pl.Int32) % 12 + (half == "P") * 12) * 60 + minute.cast(pl.Int32),
        )
        .unique(SUMMONS, keep="first", maintain_order=True)
        .drop_nulls(COUNTY)
        .collect()
    )


def main(spec: Spec) -> None:
    began = time.perf_counter()
    tickets = read_tickets(spec)
    # scikit-learn encodes whole numbers many times faster than text.
    levels = {name: tickets[name].unique().sort() for name in [*categories_of(spec["features"]), COUNTY]}
    coded = tickets.select(pl.col(name).cast(pl.Enum(known)).to_physical() for name, known in levels.items())
    codes, labels = coded.drop(COUNTY).to_numpy(), coded[COUNTY].to_numpy()
    numbers = tickets.select(pl.col(NUMBERS).fill_null(-1).cast(pl.Float32)).to_numpy()
    held_out = (tickets[SUMMONS].hash() % HELD_OUT_ONE_IN == 0).to_numpy()
    train, test = np.flatnonzero(~held_out), np.flatnonzero(held_out)
    del tickets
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
