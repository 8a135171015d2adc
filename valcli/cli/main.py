"""The entry point: the one place where errors become exit codes."""

from __future__ import annotations

import gc
import os
import sys
from collections.abc import Callable, Sequence
from types import FunctionType

from valcli.cli.streams import Outlet
from valcli.errors import EXIT_BUG, EXIT_CODES, InputError, describe_failure
from valcli.paths import with_home
from valcli.text import printable

EXIT_INTERRUPTED = 130


def invoke(arguments: Sequence[str]) -> int:
    """Run one command line and return its exit code. A command sets its own with `typer.Exit`."""
    try:
        from valcli.cli.app import build_app

        build_app(*arguments[:1])(args=[*map(_as_a_shell_would, arguments)], prog_name="valcli")
    except SystemExit as stop:
        stop.args = (stop,)  # a cycle, which keeps the command's results: freeing them one by one only delays the exit
        return stop.code if isinstance(stop.code, int) else 0
    except KeyboardInterrupt:
        return EXIT_INTERRUPTED
    except Exception as error:
        return _tell(error)
    return 0


def _as_a_shell_would(argument: str) -> str:
    """With the home folder for `~`, which the shells of Windows pass on, as all do after `--output=`."""
    flag, equals, value = argument.partition("=") if argument.startswith("--") else ("", "", argument)
    return flag + equals + with_home(value)


def _tell(error: Exception) -> int:
    code, message = describe_failure(error)
    message = printable(message if code == EXIT_BUG else f"Error: {message}")
    print(_for_a_screen(message) if sys.stderr.isatty() else message, file=sys.stderr)
    return code


def _for_a_screen(message: str) -> str:
    """In lines that end between words, with its labels in colour. In a log it stays one line, to be searched for."""
    from valcli.reports.renderers.terminal import Console, labelled, wrapped

    console, lines = Console.of(sys.stderr), []
    for line in message.split("\n"):
        label, _, text = line.partition(": ")
        style = {"Error": "bold red", "Fix": "bold"}.get(label)
        lines += labelled(f"{label}:", style, text, console) if style else wrapped(line, console)
    return "\n".join(lines)


def _with_room_for_calls(function: Callable[..., int]) -> Callable[..., int]:
    """The same function, with a frame so large that Python allots 512 kB for it and for the calls within it.

    Else it takes 16 kB at a time, and each call that crosses their end maps and frees memory: thousands, in imports.
    """
    return FunctionType(function.__code__.replace(co_stacksize=2**15), function.__globals__)


def main() -> None:
    """The `valcli` command."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are tiny: threads only slow the start
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # or it searches every installed package for some
    gc.disable()  # results hold no cycles, and searching them for some takes a fifth of a large run
    stdout, stderr = Outlet(sys.stdout), Outlet(sys.stderr)
    sys.stdout, sys.stderr = stdout.text, stderr.text
    code = _with_room_for_calls(invoke)(sys.argv[1:])
    if (loss := stdout.loss()) and code in EXIT_CODES.values():  # a verdict would vouch for output that is cut short
        code = _tell(InputError(f"The output cannot be written: {loss.strerror}.", "Send it elsewhere."))
    gc.freeze()  # or Python would search once more as it exits
    sys.exit(code)
