"""Files written whole or not at all.

Each file is written under a temporary name beside its target and then renamed, so a reader never sees half of one,
even after a kill. Temporary files that a killed run left behind go when the same target is next written.
Two runs that write the same files take turns, so that neither removes the drafts of the other, and reports never mix.
"""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import BinaryIO

from valcli.errors import InputError
from valcli.reports.saving.locks import HeldByAnother, locked

Writer = Callable[[BinaryIO], object]

SECONDS_TO_WAIT = 300  # for another run to finish writing
_SUFFIX = ".valcli-tmp"
_CHOOSE_ANOTHER = "choose another place with -o."


def write_file(path: Path, content: bytes | Writer) -> None:
    """Write one file, making its folder if need be. On any failure the old file stays as it was."""
    write_files({path: content})


def write_files(contents: Mapping[Path, bytes | Writer]) -> None:
    """Write all of these files or none. On any failure the old ones stay as they were."""
    for path in contents:
        check_writable(path)
    made: list[Path] = []
    drafts = {path: _beside(path, "new") for path in contents if not _is_device(path)}
    try:
        with contextlib.ExitStack() as turns:
            for lock, path in sorted({_lock_of(path): path for path in drafts}.items()):  # one order: no deadlock
                with _explained(path):
                    _make_folder(path.parent, made)
                    turns.enter_context(locked(lock, SECONDS_TO_WAIT))
                    _remove_leftovers(path)
            turns.callback(_remove, list(drafts.values()))
            for path, content in contents.items():
                with _explained(path):
                    _fill(drafts[path], content) if path in drafts else _pour(path, content)
            _put_in_place(drafts)
    except BaseException:
        for folder in reversed(made):
            with contextlib.suppress(OSError):
                folder.rmdir()
        raise


def _is_device(path: Path) -> bool:
    """Or a named pipe. It is written to as it is, for a rename would put a file in its place."""
    return os.path.exists(path) and not path.is_file() and not path.is_dir()


def _fill(path: Path, content: bytes | Writer) -> None:
    with path.open("wb", buffering=1 << 20) as stream:
        stream.write(content) if isinstance(content, bytes) else content(stream)


def _pour(device: Path, content: bytes | Writer) -> None:
    with contextlib.suppress(BrokenPipeError):  # its reader has had enough
        _fill(device, content)


def check_writable(path: Path) -> None:
    """Raise now what writing this file would raise later, as far as that can be told without writing."""
    with _explained(path):
        if _is_device(path):
            return
        if os.path.isdir(path):
            raise InputError("This is a folder, so no file can take its name.", f"Move it, or {_CHOOSE_ANOTHER}", path)
        folder = next((parent for parent in path.parents if os.path.exists(parent)), None)
        if folder is None:
            cause = f"The drive or network share {path.anchor} is not there."
            raise InputError(cause, f"Connect it, or {_CHOOSE_ANOTHER}", path.parent)
        if not folder.is_dir():
            raise InputError("This is a file, and a folder is needed.", f"Move it, or {_CHOOSE_ANOTHER}", folder)
        if not os.access(folder, os.W_OK | os.X_OK):
            raise _unwritable(folder)
        if path.is_file():
            _check_not_open(path)


def _check_not_open(path: Path) -> None:
    """Windows locks an open workbook. Elsewhere Excel and LibreOffice only leave a marker beside it."""
    if not os.access(path, os.W_OK):
        raise InputError("This file is read-only, so nothing was written.", f"Move it, or {_CHOOSE_ANOTHER}", path)
    path.open("r+b").close()
    for marker in () if os.name == "nt" else (f"~${path.name}", f".~lock.{path.name}#"):
        if os.path.exists(path.with_name(marker)):
            raise InputError(
                "This file is open in Excel or another program, so nothing was written.",
                f'Close it and run the command again. If it is not open, delete the hidden file "{marker}" beside it.',
                path,
            )


def _put_in_place(drafts: Mapping[Path, Path]) -> None:
    """Rename each draft to its target; if one cannot be, bring the old files back."""
    kept = {path: _beside(path, "old") for path in drafts if path.exists()}
    placed: list[Path] = []
    try:
        for path, draft in drafts.items():
            with _explained(path):
                if path in kept:
                    _keep_copy(path.resolve(), kept[path])
                    with contextlib.suppress(OSError):  # some network drives keep no permissions
                        shutil.copymode(path, draft)
                os.replace(draft, path.resolve())
                placed.append(path)
    except BaseException:
        for path in placed:
            with contextlib.suppress(OSError):
                os.replace(kept[path], path.resolve()) if path in kept else path.unlink()
        raise
    finally:
        _remove(list(kept.values()))


def _keep_copy(path: Path, copy: Path) -> None:
    try:
        os.link(path, copy)
    except OSError:
        shutil.copy2(path, copy)


def _beside(path: Path, purpose: str) -> Path:
    target = path.resolve()
    return target.with_name(f"{_prefix(target)}{os.getpid()}.{purpose}{_SUFFIX}")


def _lock_of(path: Path) -> Path:
    target = path.resolve()
    return target.with_name(f"{_prefix(target)}valcli-lock")


def _prefix(target: Path) -> str:
    return f".{target.name[-50:]}."


def _remove_leftovers(path: Path) -> None:
    target = path.resolve()
    prefix = _prefix(target)
    _remove([found for found in target.parent.glob(f".*{_SUFFIX}") if found.name.startswith(prefix)])


def _remove(paths: Sequence[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _make_folder(folder: Path, made: list[Path]) -> None:
    for step in reversed([step for step in (folder, *folder.parents) if not step.exists()]):
        step.mkdir(exist_ok=True)
        made.append(step)


def _unwritable(folder: Path) -> InputError:
    return InputError("This folder cannot be written to.", f"Ask for the right to write, or {_CHOOSE_ANOTHER}", folder)


@contextlib.contextmanager
def _explained(path: Path) -> Iterator[None]:
    """Turn the system's refusal into its cause and its fix."""
    try:
        yield
    except HeldByAnother:
        fix = f"Wait for it to end, or {_CHOOSE_ANOTHER}"
        raise InputError("Another valcli is writing this file, so nothing was written.", fix, path) from None
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            cause, fix = "The disk is full", f"Free some space, or {_CHOOSE_ANOTHER}"
        elif isinstance(error, PermissionError) and os.path.isfile(path):
            cause = "This file is open in Excel or another program, or is protected"
            fix = f"Close it and run the command again, or {_CHOOSE_ANOTHER}"
        elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
            raise _unwritable(path.parent) from error
        else:
            cause, fix = f"This file cannot be made ({error.strerror or error})", _CHOOSE_ANOTHER.capitalize()
        raise InputError(f"{cause}, so nothing was written.", fix, path) from error
