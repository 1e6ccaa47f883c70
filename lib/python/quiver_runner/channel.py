"""The line to Quiver's worker: a JSON document on each line, in both directions."""

import json
import os
import sys
import threading
from collections.abc import Iterator

MARK = "\x1equiver"


class StageError(Exception):
    """A fault that needs no traceback."""


class Channel:
    """Takes over standard input and output. The script then finds the first empty, and prints to the log."""

    def __init__(self) -> None:
        self._requests = os.fdopen(os.dup(0), encoding="utf-8")
        self._replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
        self._lock = threading.Lock()
        with open(os.devnull) as nothing:
            os.dup2(nothing.fileno(), 0)
        os.dup2(2, 1)
        sys.stdout = os.fdopen(1, "w", buffering=1, encoding="utf-8", errors="backslashreplace", closefd=False)

    def __iter__(self) -> Iterator[str]:
        return iter(self._requests)

    def send(self, message: dict[str, object]) -> None:
        line = json.dumps(message, allow_nan=False)
        with self._lock:
            self._replies.write(f"\n{MARK}{line}\n")
            self._replies.flush()
