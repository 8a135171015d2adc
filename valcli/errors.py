"""The one error that users can mend, and the exit codes."""

from __future__ import annotations

import os
import traceback
from typing import Literal

Status = Literal["pass", "fail", "incomplete"]

EXIT_BAD_INPUT = 2
EXIT_BUG = 70
EXIT_CODES: dict[str, int] = {"pass": 0, "fail": 1, "incomplete": 3}


class InputError(Exception):
    """Bad usage, spec or data: where it is, what is wrong and how to mend it.

    `cause` and `fix` are whole sentences in a chemist's words. `place` narrows the line down or stands
    in for it: `column "Area"`, `sheet "Day 1", cell C7`.
    """

    def __init__(
        self,
        cause: str,
        fix: str = "",
        file: str | os.PathLike[str] | None = None,
        line: int | None = None,
        place: str = "",
    ) -> None:
        super().__init__(cause, fix, file, line, place)
        self.cause = cause
        self.fix = fix
        self.file = None if file is None else os.fspath(file)
        self.line = line
        self.place = place

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.line and f"line {self.line}", self.place) if part)
        return (f"{where}: " if where else "") + self.cause + (f"\nFix: {self.fix}" if self.fix else "")


def describe_failure(error: Exception) -> tuple[int, str]:
    """The exit code for an error, and what a user is told of it. All but bad input is a fault in valcli itself."""
    if isinstance(error, InputError):
        return EXIT_BAD_INPUT, str(error)
    if isinstance(error, MemoryError):
        return EXIT_BAD_INPUT, "The input does not fit in memory.\nFix: Split it into smaller files."
    frames = traceback.extract_tb(error.__traceback__)
    where = f" ({os.path.basename(frames[-1].filename)}, line {frames[-1].lineno})" if frames else ""
    details = "".join(traceback.format_exception(error)) if os.environ.get("VALCLI_DEBUG") else ""
    return EXIT_BUG, (
        f"{details}This is a bug in valcli, not a verdict on your method: {type(error).__name__}: {error}{where}\n"
        "Please report it with the spec and data. Set VALCLI_DEBUG=1 to see the details."
    )
