"""An exception as a traceback for the log and one line for the summary."""

import os
import shlex
import sys
import traceback

from .channel import StageError
from .installed import RUNNER, is_users

DISTRIBUTIONS = {"sklearn": "scikit-learn", "yaml": "pyyaml", "PIL": "pillow", "cv2": "opencv-python"}


def explain(error: BaseException) -> str:
    if isinstance(error, StageError):
        return str(error)
    summary = traceback.TracebackException.from_exception(error)
    _keep_to_the_script(summary)
    own = [(frame.filename, frame.lineno) for frame in summary.stack if is_users(frame.filename)]
    if isinstance(error, SyntaxError) and error.filename and is_users(error.filename):
        own.append((error.filename, error.lineno))
    if own:
        print("".join(summary.format()), end="")
    place = f" ({os.path.basename(own[-1][0])}:{own[-1][1]})" if own else ""
    if isinstance(error, SystemExit):
        return f"It called sys.exit({error.code!r}){place}. Return or raise instead of exiting."
    text = error.msg if isinstance(error, SyntaxError) else str(error)
    line = f"{type(error).__name__}{': ' if text else ''}{text}{place}"
    if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
        install = shlex.join([sys.executable, "-m", "pip", "install", DISTRIBUTIONS.get(error.name, error.name)])
        if not own:
            return f"Tables need {error.name}, which this Python lacks. Install it: {install}"
        return f"{line}. If it is a package, install it: {install}"
    return line


def _keep_to_the_script(summary: traceback.TracebackException) -> None:
    summary.stack[:] = [frame for frame in summary.stack if not frame.filename.startswith((RUNNER, "<frozen import"))]
    for earlier in filter(None, (summary.__cause__, summary.__context__)):
        _keep_to_the_script(earlier)
