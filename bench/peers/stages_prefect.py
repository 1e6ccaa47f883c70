"""Trivial stages in Prefect: tasks called in the flow's own thread, its temporary server, and each result in a file."""

from pathlib import Path

from exchange import answer, read_spec
from prefect import flow, task
from prefect.settings import (
    PREFECT_LOCAL_STORAGE_PATH,
    PREFECT_SERVER_EPHEMERAL_ENABLED,
    PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS,
    temporary_settings,
)

RESULTS = Path("results").resolve()


@task(persist_result=True)
def add(n: int, step: int) -> int:
    return n + step


@flow
def trivial(shape: str, stages: int) -> int:
    first = last = add(0, 1)
    for at in range(1, stages):
        last = add(last, 1) if shape == "chain" else add(first, at)
    return last


settings = {
    PREFECT_LOCAL_STORAGE_PATH: RESULTS,
    PREFECT_SERVER_EPHEMERAL_ENABLED: True,
    PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS: 300,
}
with temporary_settings(settings):
    answer({"last": trivial(**read_spec()), "persisted": sum(path.is_file() for path in RESULTS.rglob("*"))})
