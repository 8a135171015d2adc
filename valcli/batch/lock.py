"""One batch at a time in a folder."""

from __future__ import annotations

import contextlib
import errno
import sys
from collections.abc import Iterator
from pathlib import Path

from valcli.errors import InputError
from valcli.reports.saving.files import check_writable

_LOCK = ".valcli-lock"


@contextlib.contextmanager
def sole_use_of(output: Path) -> Iterator[None]:
    """Keep other batches out of a folder. The system lifts the lock when this process ends, however it ends."""
    lock = output / _LOCK
    if not lock.exists():
        check_writable(lock)
    with contextlib.ExitStack() as stack:
        try:
            output.mkdir(parents=True, exist_ok=True)
            descriptor = stack.enter_context(lock.open("ab")).fileno()
        except OSError as error:
            cause = f"This folder cannot be written to: {error.strerror}."
            raise InputError(cause, "Choose another place with -o.", output) from None
        if _is_held_by_another(descriptor):
            fix = "Wait for it to end, or choose another place with -o."
            raise InputError("Another batch is writing to this folder.", fix, output)
        yield


def _is_held_by_another(descriptor: int) -> bool:
    """Take the lock if it is free. Some network drives have no locks: there the batch goes ahead without."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in (errno.EACCES, errno.EAGAIN)
    return False
