"""The one error that users can mend, and the exit codes."""

from __future__ import annotations

import os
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
