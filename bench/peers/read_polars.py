"""Tickets from CSV to an Arrow file with Polars' streaming engine: text columns, and the date parsed."""

import polars as pl
from exchange import read_spec
from tickets import DATE, api_name

(
    pl.scan_csv(read_spec()["source"], infer_schema=False, null_values=["", "NA", "N/A"], truncate_ragged_lines=True)
    .rename(api_name)
    .with_columns(pl.col(DATE).str.to_date("%m/%d/%Y", strict=False))
    .sink_ipc("tickets.arrow", compression=None)
)
