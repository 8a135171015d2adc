"""Locks between processes. The system lifts one when its process ends, however it ends."""

from __future__ import annotations

import contextlib
import errno
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

_NO_LOCKS_HERE = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EINVAL)
_SECONDS_BETWEEN_TRIES = 0.05


class HeldByAnother(Exception):
    """Another process has the lock."""


@contextlib.contextmanager
def locked(lock: Path, patience: float = 0) -> Iterator[None]:
    """Hold the lock that this file stands for, waiting at most `patience` seconds. The file is removed afterwards."""
    deadline = time.monotonic() + patience
    while (descriptor := _take(lock)) is None:
        if time.monotonic() >= deadline:
            raise HeldByAnother
        time.sleep(_SECONDS_BETWEEN_TRIES)
    try:
        yield
    finally:
        if sys.platform == "win32":  # it deletes no file that is open, so the last one out does
            os.close(descriptor)
        with contextlib.suppress(OSError):
            lock.unlink()
        if sys.platform != "win32":
            os.close(descriptor)


def _take(lock: Path) -> int | None:
    """The open file, or None if another process holds it or has just removed it."""
    descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
    if _could_lock(descriptor) and not _was_removed(descriptor, lock):
        return descriptor
    os.close(descriptor)
    return None


def _was_removed(descriptor: int, lock: Path) -> bool:
    """Some network drives count no links to any file, and others give a file no lasting number: so both must tell."""
    try:
        opened = os.fstat(descriptor)
        return not opened.st_nlink and not os.path.samestat(opened, lock.stat())
    except OSError:
        return True


def _could_lock(descriptor: int) -> bool:
    """Some network drives say that they have no locks: there the work goes ahead. Any other refusal is a holder's."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)  # from the file's position, which is 0
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno in _NO_LOCKS_HERE
    return True
