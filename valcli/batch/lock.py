"""One batch at a time in a folder."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path

from valcli.errors import InputError
from valcli.reports.saving.files import check_writable
from valcli.reports.saving.locks import HeldByAnother, locked

_LOCK = ".valcli-lock"


@contextlib.contextmanager
def sole_use_of(output: Path) -> Iterator[None]:
    """Keep other batches out of a folder."""
    lock = output / _LOCK
    if not lock.exists():
        check_writable(lock)
    with contextlib.ExitStack() as stack:
        try:
            output.mkdir(parents=True, exist_ok=True)
            stack.enter_context(locked(lock))
        except HeldByAnother:
            fix = "Wait for it to end, or choose another place with -o."
            raise InputError("Another batch is writing to this folder.", fix, output) from None
        except OSError as error:
            cause = f"This folder cannot be written to: {error.strerror}."
            raise InputError(cause, "Choose another place with -o.", output) from None
        yield
