"""Writing one file on a second core, while the caller writes the others.

Only a forked process has the result without a copy being sent, and only on Linux is it safe to fork. Elsewhere, or if
anything goes wrong, the same function writes the file when its turn comes.
"""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import BinaryIO, NoReturn

from valcli.reports.saving.files import Writer


@contextlib.contextmanager
def written_ahead(write: Writer) -> Iterator[Writer]:
    """Start `write` now, and give a writer that waits for it and copies what it wrote."""
    with contextlib.ExitStack() as stack:
        try:
            writer = _start(write, stack)
        except OSError:  # no room for another process or for its file
            writer = write
        yield writer


def _start(write: Writer, stack: contextlib.ExitStack) -> Writer:
    if sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2:
        return write
    spool = stack.enter_context(tempfile.TemporaryFile(buffering=1 << 20))  # noqa: SIM115 (the stack closes it)
    helper = multiprocessing.get_context("fork").Process(target=_write_quietly, args=[write, spool])
    helper.start()
    stack.callback(helper.join)
    stack.callback(helper.kill)

    def copy(stream: BinaryIO) -> None:
        helper.join()
        if helper.exitcode == 0:
            spool.seek(0)
            shutil.copyfileobj(spool, stream, 1 << 20)
        else:
            write(stream)

    return copy


def _write_quietly(write: Writer, spool: BinaryIO) -> NoReturn:
    """An error is left for the parent to meet and report."""
    exit_code = 1
    try:
        threading.Thread(target=_end_with_parent, daemon=True).start()
        write(spool)
        spool.flush()
        exit_code = 0
    finally:
        os._exit(exit_code)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
