"""Stdout and stderr that never stop a command, so that no command need think of `| head` or of a full disk."""

from __future__ import annotations

import errno
import io
import os
from typing import Any, TextIO

_READER_LEFT = (errno.EPIPE, errno.EINVAL)  # Windows says EINVAL


class Outlet(io.RawIOBase):
    """Passes bytes on until a write fails, and then drops the rest. `text` takes the place of the stream."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream = stream or open(os.devnull, "w", encoding="utf-8")  # noqa: SIM115 (open until the exit)
        self._raw = getattr(stream.buffer, "raw", stream.buffer)
        self._failure: OSError | None = None
        self.text = io.TextIOWrapper(io.BufferedWriter(self), stream.encoding, "backslashreplace", line_buffering=True)

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream.isatty()

    def fileno(self) -> int:
        return self._stream.fileno()

    def write(self, data: Any) -> int:
        if self._failure is None:
            try:
                return self._raw.write(data) or 0  # None from a pipe that is busy: the caller tries again
            except OSError as error:
                self._failure = error
        return len(data)

    def loss(self) -> OSError | None:
        """Flush, and say why output was lost, if it was. What a reader did not wait for is no loss."""
        self.text.flush()
        return self._failure if self._failure and self._failure.errno not in _READER_LEFT else None
