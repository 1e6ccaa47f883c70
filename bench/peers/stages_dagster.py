"""Trivial stages in Dagster's quickest mode: one process, history in memory, and each result in a file."""

import sys
from pathlib import Path

import dagster as dg
from exchange import Spec, answer, read_spec

RESULTS = Path("results").resolve()


def adder(name: str, step: int) -> dg.OpDefinition:
    @dg.op(name=name)
    def add(n: int) -> int:
        return n + step

    return add


@dg.op
def s0() -> int:
    return 1


def main(spec: Spec) -> None:
    stages = spec["stages"]
    # Dagster walks a chain recursively.
    sys.setrecursionlimit(1000 + 20 * stages)

    @dg.job(resource_defs={"io_manager": dg.FilesystemIOManager(base_dir=str(RESULTS))})
    def trivial() -> None:
        first = last = s0()
        for at in range(1, stages):
            last = adder(f"s{at}", 1)(last) if spec["shape"] == "chain" else adder(f"s{at}", at)(first)

    with dg.DagsterInstance.ephemeral(settings={"telemetry": {"enabled": False}}) as instance:
        quiet = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}
        result = trivial.execute_in_process(run_config=quiet, instance=instance)
    persisted = sum(path.is_file() for path in RESULTS.rglob("*"))
    answer({"last": result.output_for_node(f"s{stages - 1}"), "persisted": persisted})


main(read_spec())
