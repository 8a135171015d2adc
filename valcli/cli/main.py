"""The entry point: the one place where errors become exit codes."""

from __future__ import annotations

import gc
import io
import os
import sys
from collections.abc import Sequence

from valcli.errors import EXIT_BUG, describe_failure
from valcli.text import printable

EXIT_INTERRUPTED = 130


def invoke(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. A command sets its own with `typer.Exit`."""
    try:
        from valcli.cli.app import build_app

        build_app()(args=list(arguments), prog_name="valcli")
    except SystemExit as stop:
        if isinstance(stop.__context__, BrokenPipeError):  # typer would exit 1, which means a failed check
            return 0
        return stop.code if isinstance(stop.code, int) else 0
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Exception as error:
        code, message = describe_failure(error)
        print(printable(message if code == EXIT_BUG else f"Error: {message}"), file=sys.stderr)
        return code
    return 0


def main() -> None:
    """The `valcli` command."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny: threads only slow the start
    gc.disable()  # results hold no cycles, and searching them for some takes a fifth of a large run
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    code = invoke(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # the reader of a pipe has left; keep Python's own last flush quiet too
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # or Python would search once more as it exits
    sys.exit(code)
