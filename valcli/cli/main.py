"""The entry point: the one place where errors become exit codes."""

from __future__ import annotations

import io
import os
import sys
import traceback
from collections.abc import Sequence
from pathlib import Path

from valcli.errors import EXIT_BAD_INPUT, EXIT_BUG, InputError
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
    except InputError as error:
        print(printable(f"Error: {error}"), file=sys.stderr)
        return EXIT_BAD_INPUT
    except MemoryError:
        print("Error: the input does not fit in memory.\nFix: Split it into smaller files.", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Exception as error:
        if os.environ.get("VALCLI_DEBUG"):
            traceback.print_exc()
        print(printable(describe_bug(error)), file=sys.stderr)
        return EXIT_BUG
    return 0


def describe_bug(error: BaseException) -> str:
    """What a user is told of a fault in valcli itself."""
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return (
        f"This is a bug in valcli, not a verdict on your method: {type(error).__name__}: {error}{where}\n"
        "Please report it with the spec and data. Set VALCLI_DEBUG=1 to see the details."
    )


def main() -> None:
    """The `valcli` command."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny: threads only slow the start
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    code = invoke(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # the reader of a pipe has left; keep Python's own last flush quiet too
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(code)
