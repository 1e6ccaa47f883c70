"""The reading and cleaning of nyc-county in Polars, for the peers that learn from arrays."""

from typing import NamedTuple

import numpy as np
import polars as pl
from exchange import Spec
from tickets import COUNTY, DATE, HELD_OUT_ONE_IN, SUMMONS, TIME, TIME_PATTERN, api_name, categories_of

NUMBERS = ["day", "weekday", "minute"]


class Coded(NamedTuple):
    levels: dict[str, pl.Series]
    codes: np.ndarray
    numbers: np.ndarray
    labels: np.ndarray
    train: np.ndarray
    test: np.ndarray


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


def read_coded(spec: Spec) -> Coded:
    tickets = read_tickets(spec)
    # The learners take whole numbers many times faster than text.
    levels = {name: tickets[name].unique().sort() for name in [*categories_of(spec["features"]), COUNTY]}
    coded = tickets.select(pl.col(name).cast(pl.Enum(known)).to_physical() for name, known in levels.items())
    codes, labels = coded.drop(COUNTY).to_numpy(), coded[COUNTY].to_numpy()
    numbers = tickets.select(pl.col(NUMBERS).fill_null(-1).cast(pl.Float32)).to_numpy()
    held_out = (tickets[SUMMONS].hash() % HELD_OUT_ONE_IN == 0).to_numpy()
    return Coded(levels, codes, numbers, labels, np.flatnonzero(~held_out), np.flatnonzero(held_out))
