"""Writes synthetic tables of every Arrow type into a folder, as pyarrow, pandas, Polars and DuckDB save them."""

import datetime as dt
import sys
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

folder = Path(sys.argv[1])
nan, inf = float("nan"), float("inf")
point = pa.struct([("x", pa.float32()), ("at", pa.timestamp("ns", "UTC")), ("tags", pa.list_(pa.string()))])
tensors = pa.array([[1, 2], [0, 0], [3, 4]], pa.list_(pa.int16(), 2))

COMMON = {
    "text": pa.array(["NA", None, " 1.10 "]),
    "large": pa.array(["", None, "é" * 20], pa.large_string()),
    "flag": pa.array([True, None, False]),
    "int8": pa.array([-128, None, 127], pa.int8()),
    "uint32": pa.array([0, None, 2**32 - 1], pa.uint32()),
    "uint64": pa.array([0, None, 2**64 - 1], pa.uint64()),
    "float32": pa.array([nan, None, -inf], pa.float32()),
    "float64": pa.array([-0.0, None, nan]),
    "binary": pa.array([b"\xff\x00", None, b""]),
    "decimal": pa.array([Decimal("12345678901234567.89"), None, Decimal("-0.01")], pa.decimal128(20, 2)),
    "day": pa.array([dt.date(9999, 12, 31), None, dt.date(1, 1, 1)]),
    "far": pa.array([dt.datetime(9999, 12, 31, 23, 59, 59, 999999), None, dt.datetime(1, 1, 1)]),
    "nanos": pa.array([-1, None, 1_700_000_000_123_456_789], pa.timestamp("ns")),
    "zoned": pa.array([1_730_611_800_000_000, None, 1_730_615_400_000_001], pa.timestamp("us", "America/New_York")),
    "time": pa.array([0, None, 86_399_999_999_000], pa.time64("ns")),
    "duration": pa.array([-1, None, 2**62 + 1], pa.duration("ns")),
    "category": pa.array(["b", None, "NA"]).dictionary_encode(),
    "list": pa.array([[1, None], None, []]),
    "points": pa.array([[{"x": 0.1, "at": 1, "tags": ["a", None]}, None], None, [{}]], pa.list_(point)),
    "point": pa.array([{"x": nan, "at": None, "tags": []}, None, {"x": 1}], point),
    "2021": pa.array([1, 2, 3]),
    "2020": pa.nulls(3),
}
PARQUET = {
    "float16": pa.array([1.5, None, nan], pa.float32()).cast(pa.float16()),
    "fixed": pa.array([b"abc", None, b"\x00\x01\x02"], pa.binary(3)),
    "uuid": pa.array([uuid.UUID(int=1).bytes, None, uuid.UUID(int=2**128 - 1).bytes], pa.uuid()),
    "json": pa.array(['{"a": 1}', None, "[]"], pa.json_()),
    "tensor": pa.ExtensionArray.from_storage(pa.fixed_shape_tensor(pa.int16(), [2]), tensors),
    "decimal32": pa.array([Decimal("-1.5"), None, Decimal("99.9")], pa.decimal32(3, 1)),
    "decimal256": pa.array([Decimal("9" * 60 + ".5"), None, Decimal(-1)], pa.decimal256(70, 1)),
    "date64": pa.array([dt.date(1969, 12, 31), None, dt.date(2024, 2, 29)], pa.date64()),
    "seconds": pa.array([-1, None, 2**32], pa.timestamp("s", "+05:30")),
    "time32": pa.array([1, None, 86_399], pa.time32("s")),
    "map": pa.array([[("b", 1), ("a", None)], None, []], pa.map_(pa.string(), pa.int64())),
    "view": pa.array(["short", None, "longer than twelve bytes"], pa.string_view()),
    "codes": pa.array([7, None, 7]).dictionary_encode(),
    "categories": pa.array([["a", "b"], None, ["a"]], pa.list_(pa.dictionary(pa.int8(), pa.string()))),
}
ARROW = {
    "interval": pa.array([(1, -2, 3), None, (0, 0, 0)], pa.month_day_nano_interval()),
    "runs": pa.RunEndEncodedArray.from_arrays([2, 3], ["a", None]),
    "list view": pa.ListViewArray.from_arrays([2, 0, 1], [1, 3, 0], [1, 2, 3]),
    "sparse": pa.UnionArray.from_sparse(
        pa.array([0, 1, 0], pa.int8()), [pa.array([1, 2, None]), pa.array(list("abc"))]
    ),
    "dense": pa.UnionArray.from_dense(
        pa.array([1, 0, 1], pa.int8()), pa.array([0, 0, 1], pa.int32()), [pa.array([1.5]), pa.array([b"x", None])]
    ),
}


def save_arrow(name, table, new, **options):
    with new(folder / name, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, max_chunksize=2)


everything = pa.table(COMMON | PARQUET | ARROW)
save_arrow("pyarrow.arrow", everything, pa.ipc.new_file)
save_arrow("pyarrow-lz4.arrow", everything, pa.ipc.new_file, compression="lz4")
save_arrow("pyarrow-zstd.arrows", everything, pa.ipc.new_stream, compression="zstd")
save_arrow("pyarrow-empty.arrows", everything.slice(0, 0), pa.ipc.new_stream)
changing = pa.table({"c": pa.chunked_array([pa.array(list(part)).dictionary_encode() for part in ["ab", "abc", "z"]])})
save_arrow("pyarrow-deltas.arrows", changing, pa.ipc.new_stream, emit_dictionary_deltas=True)

for codec in ["snappy", "zstd", "gzip", "brotli", "lz4"]:
    pq.write_table(pa.table(COMMON | PARQUET), folder / f"pyarrow-{codec}.parquet", compression=codec, row_group_size=2)
pq.write_table(pa.table(COMMON).slice(0, 0), folder / "pyarrow-empty.parquet")
pq.write_table(
    pa.table(COMMON).drop_columns("far"), folder / "pyarrow-int96.parquet", use_deprecated_int96_timestamps=True
)

# Past a megabyte, flat files go through Polars.
flat = pa.table(COMMON).select(["text", "flag", "uint64", "float64", "day", "far", "nanos", "category"])
long = flat.take([row % 3 for row in range(70_000)])
pq.write_table(long, folder / "pyarrow-long.parquet", compression="none", use_dictionary=False)

frame = pd.DataFrame(
    {
        "kind": pd.Categorical(["x", None, "y"], ordered=True),
        "count": pd.array([1, None, 3], "Int16"),
        "at": pd.to_datetime(["2024-03-31 01:30:00.000000001", None, "2024-03-31 03:30:00.0"]).tz_localize("CET"),
        "wait": pd.to_timedelta([1, None, 3], "h"),
        "month": pd.period_range("2024-01", periods=3, freq="M"),
    },
    index=[1001, 17, 2020],
)
frame.to_parquet(folder / "pandas.parquet")
frame.to_feather(folder / "pandas.arrow")

years = pd.DataFrame({"n": [5, 6]}, index=pd.RangeIndex(2019, 2021, name="year"))
years.to_parquet(folder / "range.other")
pq.write_table(pa.table([[1], [2], [3]], names=["a", "a", "a_2"]), folder / "twice.other")

polars = pl.from_arrow(pa.table(COMMON)).with_columns(
    enum=pl.Series(["b", None, "a"], dtype=pl.Enum(["a", "b"])),
    array=pl.Series([[1, 2], [5, 6], [3, None]], dtype=pl.Array(pl.Int8, 2)),
)
polars.write_parquet(folder / "polars.parquet")
polars.write_ipc(folder / "polars.arrow", compression="zstd")
polars.write_ipc_stream(folder / "polars.arrows")

query = duckdb.sql("""
    select * from (values
      (1::utinyint, '550e8400-e29b-41d4-a716-446655440000'::uuid, map {1: ['a']}, {'a': {'b': 1.50}}, time '23:59:59.5',
       timestamptz '2024-01-01 00:00:00.000001+01', timestamp '9999-12-31', 'b'::enum('a', 'b'), '\\xFF'::blob, 'nan'::float),
      (null, null, null, null, null, null, null, null, null, null))""")
query.write_parquet(str(folder / "duckdb.parquet"))
notes = duckdb.sql("select to_json({'a': md5(range::text)}) as note, 'b'::enum('a', 'b') as kind from range(30000)")
notes.write_parquet(str(folder / "duckdb-long.parquet"), compression="uncompressed")
save_arrow("duckdb.arrows", pa.table(query.arrow()), pa.ipc.new_stream)
