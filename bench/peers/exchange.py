"""How the harness talks to a peer's script: JSON in its one argument, and JSON on stdout."""

import json
import os
import sys
from typing import Any

Spec = dict[str, Any]

# Libraries and their child processes print too, so they get stderr.
_answer = os.fdopen(os.dup(1), "w")
os.dup2(2, 1)


def read_spec() -> Spec:
    return json.loads(sys.argv[1])


def answer(result: object) -> None:
    json.dump(result, _answer)
    _answer.flush()
