"""Records what a stage reads, for its cache key."""

import os
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Literal

from .installed import is_package_file, is_python_itself, is_users

Kind = Literal["file", "listing", "write", "variable", "environment", "unwatched", "package"]
Read = tuple[Kind, str]

NOT_FILES = ("/proc/", "/sys/", "/dev/")
STARTS_PROCESS = ("subprocess.Popen", "os.system", "os.posix_spawn", "os.fork")

_unwatched_access = os.access


class Reads:
    """Dicts serve as sets that keep their order."""

    def __init__(self) -> None:
        # What packages read as they load, and variables, which they often remember: these hold for every later call.
        self.lasting: dict[Read, None] = {}
        self.current: dict[Read, None] = {}
        self.loading_packages = 0

    def add(self, kind: Kind, name: str) -> None:
        lasts = self.loading_packages > 0 or kind in ("variable", "environment", "package")
        (self.lasting if lasts else self.current)[kind, name] = None

    def add_path(self, kind: Kind, given: object) -> None:
        if not isinstance(given, (str, bytes, os.PathLike)):
            return
        path = os.path.abspath(os.fsdecode(given))
        is_bytecode = "/__pycache__/" in f"{path}/"
        if not (path.startswith(NOT_FILES) or is_bytecode or is_package_file(path) or is_python_itself(path)):
            self.add(kind, path)

    def take(self) -> list[Read]:
        taken, self.current = list(self.current), {}
        return taken

    def watch(self) -> None:
        sys.addaudithook(self._hear)
        for name in ("stat", "lstat", "access"):
            self._watch_look(name)
        self._watch_variables()

    def _hear(self, event: str, args: tuple[object, ...]) -> None:
        if event == "open" and isinstance(flags := args[2], int):
            if (
                not flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL)
                and not _is_import_system()
                and not _is_folder(args[0])
            ):
                self.add_path("file", args[0])
            if flags & (os.O_WRONLY | os.O_RDWR):
                self.add_path("write", args[0])
        elif event in ("os.listdir", "os.scandir") and not _is_import_system():
            self.add_path("listing", "." if args[0] is None else args[0])
        elif event in ("os.rename", "os.mkdir"):
            self.add_path("write", args[1 if event == "os.rename" else 0])
        elif event == "sqlite3.connect" and isinstance(args[0], (str, os.PathLike)) and args[0] not in ("", ":memory:"):
            database = str(args[0]).removeprefix("file:").partition("?")[0]
            self.add_path("file", database)
            self.add_path("file", f"{database}-wal")
        elif event == "socket.connect" and isinstance(args[1], tuple):
            self.add("unwatched", "the network")
        elif event in STARTS_PROCESS and _is_asked_by_user():
            self.add("unwatched", "a subprocess")

    def _watch_look(self, name: str) -> None:
        """Python has no audit event for asking whether a file exists."""
        original: Callable[..., object] = getattr(os, name)

        def watched(path: object, *args: object, **options: object) -> object:
            if options.get("dir_fd") is None and _is_asked_by_user() and not _is_folder(path):
                self.add_path("file", path)
            return original(path, *args, **options)

        for supported in (os.supports_fd, os.supports_dir_fd, os.supports_follow_symlinks, os.supports_effective_ids):
            if original in supported:
                supported.add(watched)
        setattr(os, name, watched)

    def _watch_variables(self) -> None:
        """Only the user's own look-ups count: packages ask for many that change from one shell to the next."""
        environ = type(os.environ)
        get, iterate = environ.__getitem__, environ.__iter__

        def watched_get(variables: "os._Environ[str]", name: str) -> str:
            if _is_asked_by_user():
                self.add("variable", os.fsdecode(name))
            return get(variables, name)

        def watched_iterate(variables: "os._Environ[str]") -> Iterator[str]:
            if _is_asked_by_user():
                self.add("environment", "")
            return iterate(variables)

        environ.__getitem__, environ.__iter__ = watched_get, watched_iterate  # type: ignore[method-assign]


def _callers() -> Iterator[str]:
    frame: FrameType | None = sys._getframe(1)
    while frame:
        if frame.f_code.co_filename != __file__:
            yield frame.f_code.co_filename
        frame = frame.f_back


def _is_import_system() -> bool:
    """It searches every folder on the path, which makes none of them a dependency."""
    caller = next(_callers(), "")
    return caller.startswith(("<frozen importlib", "<frozen zipimport")) or "/importlib/metadata/" in caller


def _is_asked_by_user() -> bool:
    """Whether the user's code called, directly or through the standard library, and not by importing."""
    for path in _callers():
        if path.startswith("<frozen importlib") or not is_python_itself(path):
            return is_users(path)
    return False


def _is_folder(path: object) -> bool:
    return isinstance(path, (str, bytes, os.PathLike)) and _unwatched_access(os.fsdecode(path) + "/.", os.F_OK)
