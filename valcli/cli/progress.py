"""Progress on stderr: a bar that is redrawn on a terminal, and plain lines in a log."""

from __future__ import annotations

import os
import sys
import threading
import time
from typing import TYPE_CHECKING, Self

from valcli.reports.renderers.console import Console

if TYPE_CHECKING:
    from valcli.cli.progress_bar import Bar

SECONDS_BETWEEN_DRAWS = 0.5
SECONDS_BETWEEN_LINES = 2.0


class Progress:
    """Shows at intervals what is being done, so that short work shows nothing. It leaves no bar behind."""

    def __init__(self) -> None:
        self._stream = sys.stderr
        self._console = Console.of(self._stream)
        self._wants_bar = self._stream.isatty() and os.environ.get("TERM") != "dumb"
        self._bar: Bar | None = None
        self._start = time.monotonic()
        self._step = ("", 0, 0)
        self._step_is_logged = True
        self._lock = threading.RLock()
        self._over = threading.Event()
        self._clock = threading.Thread(target=self._keep_showing, daemon=True)

    def __enter__(self) -> Self:
        self._clock.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()
        self._clock.join()
        self._wipe()

    def step(self, doing: str, done: int = 0, total: int = 0) -> None:
        """Say what is being done now and, if it can be counted, how far it is."""
        with self._lock:
            self._step, self._step_is_logged = (doing, done, total), False

    def announce(self, line: str, notable: bool = False) -> None:
        """A line that stands for the present step in a log. A terminal gets it too if it is `notable`."""
        with self._lock:
            self._step_is_logged = True
            if notable or not self._wants_bar:
                self._wipe()
                print(self._console.safe(line), file=self._stream, flush=True)

    def _keep_showing(self) -> None:
        while not self._over.wait(SECONDS_BETWEEN_DRAWS if self._wants_bar else SECONDS_BETWEEN_LINES):
            with self._lock:
                doing, done, total = self._step
                if self._wants_bar:
                    from valcli.cli.progress_bar import Bar

                    self._bar = self._bar or Bar(self._stream, self._start)
                    self._bar.show(self._console.safe(doing), done, total)
                elif not self._step_is_logged:
                    self.announce(f"{doing}: {done} of {total}" if total else doing)

    def _wipe(self) -> None:
        if self._bar:
            self._bar.wipe()
            self._bar = None
