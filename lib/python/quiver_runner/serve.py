"""Calls functions of one script, one request after another."""

import faulthandler
import inspect
import json
import os
import resource
import sys
import tempfile
from collections.abc import Callable
from typing import TypedDict

from .channel import Channel, StageError
from .context import Context
from .failures import explain
from .imports import watch_imports
from .installed import describe
from .ports import Input, deliver, receive
from .reads import Reads
from .script import Script


class Request(TypedDict):
    function: str
    inputs: dict[str, Input]
    outputs: dict[str, str]
    cwd: str
    scratch: str
    threads: int
    attempt: int


def main() -> None:
    channel, reads = Channel(), Reads()
    faulthandler.enable()
    channel.send({"type": "started", "installed": describe()})
    script = Script(sys.argv[2], reads)
    sys.argv = [script.path]
    sys.path[:0] = script.folders
    reads.watch()
    watch_imports(reads, script.folders)
    for line in channel:
        try:
            reply = _serve(json.loads(line), script, reads, channel)
        except BaseException as error:  # noqa: BLE001 (whatever the script raises is its failure)
            reply = {"type": "failed", "error": explain(error)}
        sys.stdout.flush()
        sys.stderr.flush()
        channel.send(reply)


def _serve(request: Request, script: Script, reads: Reads, channel: Channel) -> dict[str, object]:
    os.chdir(request["cwd"])
    os.environ["TMPDIR"] = tempfile.tempdir = request["scratch"]
    function = script.function(request["function"])
    variables, memory = _variables(), _peak_memory()
    context = Context(channel, os.path.join(request["scratch"], "scratch"), request["threads"], request["attempt"])
    arguments = _arguments(function, request, context)
    reads.take()
    returned = function(**arguments)
    if inspect.iscoroutine(returned):
        import asyncio

        returned = asyncio.run(returned)
    outputs = deliver(returned, request["outputs"], request["scratch"])
    during = [(kind, name) for kind, name in reads.take() if not name.startswith(request["scratch"])]
    every = list(dict.fromkeys([*script.read_on_load, *reads.lasting, *during]))
    kept = [name for kind, name in (*script.read_on_load, *reads.lasting) if kind in ("file", "listing")]
    # The script may remember what it read, and the next call would then use it unseen.
    if any(kind != "write" and not name.startswith(_input_paths(request)) for kind, name in during):
        script.unload()
    if _variables() != variables:
        os.environ.clear()
        os.environb.update(variables)
    return {"type": "done", "outputs": outputs, "reads": every, "kept": kept, "grewBy": _peak_memory() - memory}


def _arguments(function: Callable[..., object], request: Request, context: Context) -> dict[str, object]:
    signature = inspect.signature(function)
    defaults = {name for name, parameter in signature.parameters.items() if parameter.default is not parameter.empty}
    given = {name: one for name, one in request["inputs"].items() if one["kind"] != "absent" or name not in defaults}
    extra = {"context": context} if "context" in signature.parameters and "context" not in request["inputs"] else {}
    try:
        signature.bind(**given, **extra)
    except TypeError as error:
        name = request["function"]
        raise StageError(
            f"{name}{signature} does not fit the task's inputs: {error}. "
            f"They are passed by name: def {name}({', '.join(request['inputs'])})."
        ) from None
    if extra:
        # The function gets a folder of its own, which it may return whole.
        context.scratch.mkdir()
    return {**{name: receive(one) for name, one in given.items()}, **extra}


def _input_paths(request: Request) -> tuple[str, ...]:
    """These are in the key already."""
    inputs = [item for one in request["inputs"].values() for item in one.get("items", [one])]
    return tuple(one["path"] for one in inputs if "path" in one)


def _variables() -> dict[bytes, bytes]:
    """os.environ.copy() would pass each name through the watch, which takes longer than a small item."""
    return dict(vars(os.environ)["_data"])


def _peak_memory() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
