"""Python's values as JSON, refusing whatever would arrive changed."""

import dataclasses
import math
import os
from collections.abc import Mapping

from .channel import StageError

LARGEST_EXACT_INTEGER = 2**53


def as_json(value: object, what: str) -> object:
    if value is None or isinstance(value, (bool, str)):
        return value
    if isinstance(value, int):
        if abs(value) > LARGEST_EXACT_INTEGER:
            raise StageError(f"{what} holds {value}, which JSON would round. Return it as text, or in a table.")
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            raise StageError(f"{what} holds {value}, which JSON cannot store. Return None in its place.")
        return value
    if isinstance(value, (list, tuple)):
        return [as_json(item, what) for item in value]
    if isinstance(value, Mapping):
        entries = {str(key): as_json(item, what) for key, item in value.items()}
        if len(entries) < len(value):
            raise StageError(f"{what} has two keys that are the same as text. Rename one.")
        return entries
    return as_json(_unwrapped(value, what), what)


def _unwrapped(value: object, what: str) -> object:
    """The plain value inside a path, a dataclass, or a scalar or array of NumPy, pyarrow, pandas or Polars."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return dataclasses.asdict(value)
    # NumPy would give a time in nanoseconds as a bare number.
    is_time = getattr(getattr(value, "dtype", None), "kind", None) in ("m", "M")
    for method in ("as_py", "to_pylist", "to_list", "tolist"):
        if hasattr(value, method) and not is_time:
            plain = getattr(value, method)()
            if type(plain) is not type(value):
                return plain
    raise StageError(
        f"{what} holds a value of the type {type(value).__name__}, which JSON cannot store. "
        "Return text, numbers, lists and dicts."
    )
