"""Packages that open files in native code, where Python's audit events do not reach."""

import functools
import os
import re
from collections.abc import Callable
from types import ModuleType

from .reads import Reads

# By module, the functions and classes whose first argument is a path, a pattern or a list of them.
READERS = {
    "pyarrow": r"memory_map|input_stream",
    "pyarrow.csv": r"(read|open)_csv",
    "pyarrow.dataset": r"dataset|parquet_dataset",
    "pyarrow.feather": r"read_(table|feather)",
    "pyarrow.ipc": r"open_(file|stream)",
    "pyarrow.json": r"(read|open)_json",
    "pyarrow.orc": r"read_table|ORCFile",
    "pyarrow.parquet": r"read_(table|pandas|schema|metadata)|Parquet(File|Dataset)",
    "pandas": r"read_(parquet|feather|orc|hdf)",
    "polars": r"(read|scan)_(csv|parquet|ipc|json|ndjson|avro|excel|ods|lines)\w*",
}
PATH_ARGUMENTS = ("source", "path", "input_file", "where", "path_or_paths", "path_or_buf")
# Their queries can name any file or server.
UNWATCHED = {"duckdb": "DuckDB in Python", "psycopg2": "the network", "psycopg": "the network", "grpc": "the network"}


def watch_native_readers(module: ModuleType, reads: Reads) -> None:
    if module.__name__ in UNWATCHED:
        reads.lasting["unwatched", UNWATCHED[module.__name__]] = None
    if module.__name__ not in READERS:
        return
    for name, reader in list(vars(module).items()):
        if not re.fullmatch(READERS[module.__name__], name):
            continue
        if isinstance(reader, type):
            reader.__init__ = _watched(reader.__init__, 1, reads)  # type: ignore[misc]
        elif callable(reader):
            watched = _watched(reader, 0, reads)
            # Pickle finds a function by these.
            watched.__module__, watched.__qualname__ = module.__name__, name
            setattr(module, name, watched)


def _watched(reader: Callable[..., object], position: int, reads: Reads) -> Callable[..., object]:
    @functools.wraps(reader)
    def watched(*args: object, **options: object) -> object:
        named = (options[name] for name in PATH_ARGUMENTS if name in options)
        given = args[position] if len(args) > position else next(named, None)
        for path in given if isinstance(given, (list, tuple)) else [given]:
            if isinstance(path, str) and re.match(r"(?!file:)\w+://", path):
                reads.add("unwatched", "the network")
            elif isinstance(path, (str, os.PathLike)):
                reads.add_path("file", os.path.expanduser(str(path).removeprefix("file://")))
        return reader(*args, **options)

    return watched
