"""The bar that a terminal shows while work goes on, drawn by rich. It is imported when the work has proved long."""

from __future__ import annotations

import time
from typing import TextIO

from rich.console import Console
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

_WIDTH = 24


class Bar:
    """One line: the time taken, how far the work is, and what is being done."""

    def __init__(self, stream: TextIO, start: float) -> None:
        self._start = start
        console = Console(file=stream, force_terminal=True)
        self._live = Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=False, redirect_stderr=False
        )
        self._live.start()
        console.show_cursor()  # or a kill would leave it hidden

    def show(self, doing: str, done: int, total: int) -> None:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        counts = (ProgressBar(total, done, _WIDTH), Text(f"{done}/{total}")) if total else ()
        line = Table.grid(padding=(0, 2))
        line.add_row(Text(f"{minutes}:{seconds:02}"), *counts, Text(doing, no_wrap=True, overflow="crop"))
        self._live.update(line, refresh=True)

    def wipe(self) -> None:
        self._live.stop()
