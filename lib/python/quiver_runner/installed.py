"""Which files are the user's own, and the versions of all the rest."""

import functools
import json
import os
import sys

from .channel import MARK

STANDARD_LIBRARY = os.path.dirname(os.__file__) + os.sep
RUNNER = os.path.dirname(os.path.dirname(os.path.abspath(__file__))) + os.sep


def is_package_file(path: str) -> bool:
    return "/site-packages/" in f"{path}/" or "/dist-packages/" in f"{path}/"


def is_python_itself(path: str) -> bool:
    return (path + os.sep).startswith((STANDARD_LIBRARY, RUNNER, "<frozen")) and not is_package_file(path)


@functools.cache
def is_users(path: str) -> bool:
    """A package that is installed as editable lies outside site-packages, so it is the user's too."""
    return not (path.startswith("<") or is_package_file(path) or is_python_itself(path))


def describe() -> dict[str, object]:
    """Python's version, and for each name that can be imported, the distributions that provide it."""
    folders = [folder for folder in sys.path if is_package_file(folder)]
    providers: dict[str, list[str]] = {}
    for folder in filter(os.path.isdir, folders):
        entries = sorted(os.listdir(folder))
        for entry in entries:
            release, extension = os.path.splitext(entry)
            if extension in (".dist-info", ".egg-info"):
                for name in _names_in(os.path.join(folder, entry)):
                    providers.setdefault(name, []).append(release.replace("-", " ", 1))
        for name in {entry.partition(".")[0] for entry in entries} - set(providers):
            providers[name] = ["no version"]
    return {
        "version": f"{sys.implementation.name} {sys.version.split()[0]}",
        "packages": {name: ", ".join(releases) for name, releases in providers.items() if name.isidentifier()},
        "folders": folders,
    }


def _names_in(metadata: str) -> set[str]:
    # importlib.metadata.packages_distributions does this too, but takes longer than most stages.
    for listing in ("RECORD", "top_level.txt"):
        if os.path.isfile(os.path.join(metadata, listing)):
            with open(os.path.join(metadata, listing), encoding="utf-8", errors="replace") as lines:
                return {first.partition(".")[0].strip() for first in {line.partition("/")[0] for line in lines}}
    return {os.path.basename(metadata).partition("-")[0].lower()}


def main() -> None:
    print(f"\n{MARK}{json.dumps(describe())}")
