"""Given pairs of files, prints each way in which pyarrow reads the second otherwise than the first."""

import sys

import pyarrow as pa
import pyarrow.parquet as pq

NANOS = {"s": 10**9, "ms": 10**6, "us": 10**3, "ns": 1}


def load(path):
    with open(path, "rb") as file:
        magic = file.read(4)
    table = pq.read_table(path) if magic == b"PAR1" else None
    if table is None:
        table = (pa.ipc.open_file if magic == b"ARRO" else pa.ipc.open_stream)(path).read_all()
    table.validate(full=True)
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()
    return table


def exact(cell):
    """A value in a form that two equal values share, whatever their width, unit or encoding."""
    if not cell.is_valid:
        return None
    if isinstance(cell, pa.ExtensionScalar) and cell.type.extension_name != "arrow.json":
        return cell.type.extension_name, exact(cell.value)
    if isinstance(cell, (pa.DictionaryScalar, pa.RunEndEncodedScalar, pa.UnionScalar)):
        return exact(cell.value)
    if isinstance(cell, pa.ListScalar):
        return [exact(item) for item in cell.values]
    if isinstance(cell, pa.StructScalar):
        return [(field.name, exact(cell[at])) for at, field in enumerate(cell.type)]
    if hasattr(cell.type, "unit"):
        return (
            type(cell).__name__.rstrip("3264Scalr"),
            cell.value * NANOS[cell.type.unit],
            getattr(cell.type, "tz", None),
        )
    return repr(cell.as_py())


for first, second in zip(sys.argv[1::2], sys.argv[2::2], strict=True):
    want, got = load(first), load(second)
    if (want.column_names, want.num_rows) != (got.column_names, got.num_rows):
        print(first, want.column_names, want.num_rows, got.column_names, got.num_rows)
        continue
    for name, one, other in zip(want.column_names, want.columns, got.columns, strict=True):
        if one.type == other.type and not pa.types.is_floating(one.type) and one.equals(other):
            continue
        wrong = next(((a, b) for a, b in zip(map(exact, one), map(exact, other), strict=True) if a != b), None)
        if wrong:
            print(first, name, *wrong)
