"""Counts the predictions that Spark stored, and their accuracy on the labelled messages."""

import polars as pl
from exchange import answer, read_spec

stored = pl.read_parquet(f"{read_spec()['output']}/*.parquet")
answer({"rows": stored.height, "accuracy": (stored["prediction"] == stored["truth"]).mean()})
