"""What went wrong in a user's code, and on which of their lines."""

import sysconfig
from traceback import walk_tb

FAULTS = (Exception, SystemExit)
"""What a user's code may raise. Ctrl-C is not its fault."""

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def describe_fault(error: BaseException) -> str:
    if isinstance(error, SyntaxError):
        return f"{type(error).__name__}: {error.msg} ({error.filename}, line {error.lineno})"
    return f"{type(error).__name__}: {error}".removesuffix(": ") + place_of(error)


def place_of(error: BaseException) -> str:
    """The last line of the user's own that led to it, in brackets."""
    places = [
        (frame.f_code.co_filename, line)
        for frame, line in walk_tb(error.__traceback__)
        if not str(frame.f_globals.get("__name__")).startswith(("hydrail.", "importlib"))
    ]
    # A controller that is itself installed has only library lines, and the first is its own.
    own = [place for place in places if not place[0].startswith((*_LIBRARIES, "<frozen"))]
    return "".join(f" ({file}, line {line})" for file, line in own[-1:] or places[:1])
