"""Trivial stages in Hamilton with its cache: one process, an index in SQLite, and each result in a file."""

import sys
from pathlib import Path

from exchange import Spec, answer, read_spec
from hamilton import ad_hoc_utils, driver

CACHE = Path("cache").resolve()


def adder(at: int, shape: str) -> str:
    """Hamilton wires functions by the names of their arguments, so each stage is a function of its own."""
    before, step = (f"s{at - 1}", 1) if shape == "chain" else ("s0", at)
    return f"def s{at}({before}: int) -> int:\n    return {before} + {step}\n"


def main(spec: Spec) -> None:
    stages = spec["stages"]
    # Hamilton walks a chain recursively.
    sys.setrecursionlimit(1000 + 20 * stages)
    functions = ["def s0() -> int:\n    return 1\n", *(adder(at, spec["shape"]) for at in range(1, stages))]
    # In a real file, since Hamilton hashes the source of each function.
    module = ad_hoc_utils.create_module("\n".join(functions))
    flow = driver.Builder().with_modules(module).with_cache(path=CACHE).build()
    last = f"s{stages - 1}"
    results = flow.execute([last] if spec["shape"] == "chain" else [f"s{at}" for at in range(stages)])
    persisted = sum(not path.name.startswith("metadata_store") for path in CACHE.iterdir())
    answer({"last": results[last], "persisted": persisted})


main(read_spec())
