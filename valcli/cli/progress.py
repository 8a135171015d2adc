"""Progress on stderr: a bar that is redrawn on a terminal, and plain lines in a log."""

from __future__ import annotations

import os
import sys
import threading
import time
from typing import Self

from valcli.reports.renderers.terminal import WIDTH, Console

_BAR = 24
SECONDS_BETWEEN_DRAWS = 0.3
SECONDS_BETWEEN_LINES = 2.0


class Progress:
    """Shows at intervals what is being done, so that short work shows nothing. It leaves no bar behind."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._console = Console.of(self._stream)
        self._has_bar = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._start = time.monotonic()
        self._step = ("", 0, 0)
        self._step_is_logged = True
        self._drawn = 0  # the length of the bar's line
        self._lock = threading.RLock()
        self._over = threading.Event()
        self._clock = threading.Thread(target=self._keep_showing, daemon=True)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._clock.join()
        self._draw("")

    def step(self, doing: str, done: int = 0, total: int = 0) -> None:
        """Say what is being done now and, if it can be counted, how far it is."""
        with self._lock:
            self._step, self._step_is_logged = (doing, done, total), False

    def announce(self, line: str, notable: bool = False) -> None:
        """A line that stands for the present step in a log. A terminal gets it too if it is `notable`."""
        with self._lock:
            self._step_is_logged = True
            if notable or not self._has_bar:
                self._draw("")
                self._write(f"{self._console.safe(line)}\n")

    def _keep_showing(self) -> None:
        while not self._over.wait(SECONDS_BETWEEN_DRAWS if self._has_bar else SECONDS_BETWEEN_LINES):
            with self._lock:
                doing, done, total = self._step
                if self._has_bar:
                    self._draw(self._bar_line(doing, done, total))
                elif not self._step_is_logged:
                    self.announce(f"{doing}: {done} of {total}" if total else doing)

    def _bar_line(self, doing: str, done: int, total: int) -> str:
        minutes, seconds = divmod(int(time.monotonic() - self._start), 60)
        bar = f"[{'#' * (_BAR * done // total):-<{_BAR}}] {done}/{total}  " if total else ""
        return self._console.safe(f"{minutes}:{seconds:02}  {bar}{doing}")[: self._columns() - 1]

    def _columns(self) -> int:
        try:
            return os.get_terminal_size(self._stream.fileno()).columns or WIDTH
        except (OSError, ValueError):
            return WIDTH

    def _draw(self, line: str) -> None:
        """With spaces and carriage returns alone, which every terminal knows and a kill cannot leave switched on."""
        if line or self._drawn:
            self._write(f"\r{line.ljust(self._drawn)}\r")
        self._drawn = len(line)

    def _write(self, text: str) -> None:
        self._stream.write(text)
        self._stream.flush()
