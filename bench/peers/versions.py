"""Prints the versions of Python and of the packages named in the arguments."""

import platform
import sys
from importlib.metadata import version

from exchange import answer

answer({"Python": platform.python_version()} | {name: version(name) for name in sys.argv[1:]})
