"""The ``spcoef`` command. A command's libraries are imported only once it runs."""

import importlib
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .parser import build_parser


def _say(kind: str, message: Any) -> None:
    print(f"spcoef: {kind}: {' '.join(str(message).split())}", file=sys.stderr)


def _describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    expected = isinstance(error, ValueError | OSError | MemoryError | ImportError | RuntimeError)
    return str(error) if expected and str(error) else f"{type(error).__name__}: {error}"


def main(argv: Sequence[str] | None = None) -> int:
    args = build_parser().parse_args(argv)
    if hasattr(sys.stdout, "reconfigure"):
        # A table is data, and keeps its labels. A summary must not fail on a narrow console.
        encoding = "utf-8" if getattr(args, "output", None) == "-" else None
        sys.stdout.reconfigure(encoding=encoding, errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            warnings.simplefilter("ignore", UnicodeWarning)  # it is among the notes
            importlib.import_module(f".{args.command}_command", __name__).run(args)
            sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return 130
    except Exception as error:
        if os.environ.get("SPCOEF_TRACEBACK"):
            raise
        _say("error", _describe(error))
        return 1
    return 0
