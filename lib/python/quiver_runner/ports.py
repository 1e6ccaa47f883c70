"""Inputs as the function takes them, and its result as Quiver takes it."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Literal, TypedDict

from .channel import StageError
from .tables import open_table, save_table
from .values import as_json

SOLE_OUTPUT = ""


class Input(TypedDict, total=False):
    kind: Literal["value", "table", "bytes", "file", "folder", "source", "list", "absent"]
    value: object
    path: str
    items: list["Input"]


def receive(given: Input) -> object:
    kind = given["kind"]
    if kind in ("value", "absent"):
        return given.get("value")
    if kind == "list":
        return [receive(item) for item in given["items"]]
    if kind == "table":
        return open_table(given["path"])
    if kind == "source":
        return given["path"]
    return Path(given["path"]).read_bytes() if kind == "bytes" else Path(given["path"])


def deliver(returned: object, kinds: dict[str, str], folder: str) -> dict[str, object]:
    if SOLE_OUTPUT in kinds:
        return {SOLE_OUTPUT: _deliver(returned, kinds[SOLE_OUTPUT], folder, "The output")}
    if not isinstance(returned, Mapping) or set(returned) != set(kinds):
        found = f"one with {list(returned)}" if isinstance(returned, Mapping) else type(returned).__name__
        raise StageError(f"It must return a dict with the keys {list(kinds)}, not {found}.")
    return {name: _deliver(returned[name], kind, folder, f'Output "{name}"') for name, kind in kinds.items()}


def _deliver(data: object, kind: str, folder: str, what: str) -> object:
    if kind == "value":
        return as_json(data, what)
    if kind == "table":
        return save_table(data, folder, what)
    if kind == "bytes":
        if not isinstance(data, (bytes, bytearray, memoryview)):
            raise StageError(f"{what} must be bytes, not {type(data).__name__}.")
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
            file.write(data)
        return file.name
    if not isinstance(data, (str, os.PathLike)):
        raise StageError(f"{what} must be the path of a {kind}, not {type(data).__name__}.")
    return os.path.abspath(data)
