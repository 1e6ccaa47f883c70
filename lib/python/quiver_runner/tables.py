"""Tables to and from Arrow files. pyarrow is imported only by a stage that has one."""

from __future__ import annotations

import itertools
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from .channel import StageError

if TYPE_CHECKING:
    import pandas
    import pyarrow

ROWS_AT_ONCE = 65_536


def open_table(path: str) -> pyarrow.Table:
    """Maps a stored table. Text is plain strings however it is stored, or pandas would sort it by its codes."""
    import pyarrow as pa

    table = pa.ipc.open_file(pa.memory_map(path)).read_all()
    coded = [index for index, field in enumerate(table.schema) if pa.types.is_dictionary(field.type)]
    if coded:
        decoded = _decoded(table.select(coded))
        for position, index in enumerate(coded):
            table = table.set_column(index, decoded.field(position), decoded.column(position))
    return table


def _decoded(table: pyarrow.Table) -> pyarrow.Table:
    """Many rows go through a file, so that they too are mapped and take none of the interpreter's own memory."""
    import pyarrow as pa

    schema = pa.schema([field.with_type(field.type.value_type) for field in table.schema])
    if table.num_rows <= ROWS_AT_ONCE:
        return table.cast(schema)
    with tempfile.NamedTemporaryFile() as file:
        with pa.ipc.new_file(file.name, schema) as writer:
            for batch in table.to_batches():
                writer.write_table(pa.table(batch).cast(schema))
        return pa.ipc.open_file(pa.memory_map(file.name)).read_all()


def save_table(data: object, folder: str, what: str) -> list[str]:
    """Writes Arrow streams, a new one whenever the columns' types change, and returns their paths."""
    import pyarrow as pa

    paths: list[str] = []
    try:
        for schema, parts in itertools.groupby(_parts(data, what), key=lambda part: part.schema):
            descriptor, path = tempfile.mkstemp(".arrows", dir=folder)
            os.close(descriptor)
            paths.append(path)
            with pa.ipc.new_stream(path, schema) as writer:
                for part in parts:
                    writer.write_table(part, ROWS_AT_ONCE)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
        raise StageError(f"{what} cannot become a table: {'; '.join(map(str, error.args))}.") from error
    return paths


def _parts(data: object, what: str) -> Iterator[pyarrow.Table]:
    import pyarrow as pa

    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if isinstance(data, pa.Table):
        yield data
    elif pandas and isinstance(data, pandas.DataFrame):
        yield pa.Table.from_pandas(_flat(data), preserve_index=False)
    elif polars and isinstance(data, (polars.DataFrame, polars.LazyFrame)):
        yield data.lazy().collect().to_arrow()
    elif type(data).__name__ == "Series":
        raise StageError(f"{what} must be a table, not a Series. Call its to_frame().")
    elif isinstance(data, (Mapping, pa.RecordBatch)):
        yield pa.table(dict(data) if isinstance(data, Mapping) else data)
    elif hasattr(data, "__arrow_c_stream__"):
        reader = pa.RecordBatchReader.from_stream(data)
        yield reader.schema.empty_table()
        yield from map(pa.table, reader)
    elif isinstance(data, Iterable) and not isinstance(data, (str, bytes)):
        for are_rows, items in itertools.groupby(data, key=lambda item: isinstance(item, Mapping)):
            if are_rows:
                yield from _from_rows(items)
            else:
                for item in items:
                    yield from _parts(item, what)
    else:
        raise StageError(
            f"{what} must be a table, not {type(data).__name__}. "
            "Return a pyarrow, pandas or Polars table, a dict of columns, or a list of dicts."
        )


def _flat(frame: pandas.DataFrame) -> pandas.DataFrame:
    """With its index as columns, and without what only pandas could read back."""
    import pandas as pd

    # An index with no name that holds whole numbers only counts the rows; any other is data.
    counts_rows = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    flat = frame.copy(deep=False) if counts_rows else frame.reset_index()
    if flat.columns.nlevels > 1:
        flat.columns = pd.Index(["_".join(filter(None, map(str, levels))) for levels in flat.columns])
    for position, dtype in enumerate(flat.dtypes):
        held = dtype.categories.dtype if isinstance(dtype, pd.CategoricalDtype) else dtype
        # Arrow would keep a period's ordinal, such as 648 for 2024-01, and not which end of an interval is closed.
        if isinstance(held, (pd.PeriodDtype, pd.IntervalDtype)):
            flat.isetitem(position, flat.iloc[:, position].astype(object).map(str, na_action="ignore").astype("string"))
    return flat


def _from_rows(rows: Iterator[Mapping[str, object]]) -> Iterator[pyarrow.Table]:
    import pyarrow as pa

    while some := list(itertools.islice(rows, ROWS_AT_ONCE)):
        # Table.from_pylist would drop a column that the first row lacks.
        names = dict.fromkeys(name for row in some for name in row)
        yield pa.table({name: [row.get(name) for row in some] for name in names})
