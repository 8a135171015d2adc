"""Paths as people type them. The shells of Windows leave `~` and wildcards to the program."""

from __future__ import annotations

import errno
import os
import re
from pathlib import Path

from valcli.errors import InputError
from valcli.text import did_you_mean

_FROM_HOME = re.compile(r"~(?=$|[/\\])")


def with_home(typed: str) -> str:
    """`~`, `~/reports` and `~\\reports` start at the user's home folder."""
    return os.path.expanduser(typed.replace("\\", os.sep)) if _FROM_HOME.match(typed) else typed


def user_path(typed: str | os.PathLike[str]) -> Path:
    """A path that a caller gives, with `~` for the home folder."""
    return Path(with_home(os.fspath(typed)))


def is_absent(path: Path, error: Exception) -> bool:
    """Whether a file failed to open because it is not there. Windows calls a name with `*` an invalid argument."""
    is_invalid = isinstance(error, OSError) and error.errno == errno.EINVAL
    return isinstance(error, FileNotFoundError) or (is_invalid and not os.path.lexists(path))


def absence(path: Path) -> tuple[str, str]:
    """Why there is nothing at a path, and how to mend it: the drive, the folder, the pattern or the name."""
    found = next((parent for parent in path.parents if os.path.isdir(parent)), None)
    if found is None and path.anchor:
        return f"The drive or network share {path.anchor} is not there.", "Connect it, or check the path."
    missing = path.relative_to(found).parts[0] if found else path.name
    if "*" in str(path) or "?" in str(path):
        return "No file matches this pattern.", "Check the folder, and how the files' names end."
    try:
        question = did_you_mean(missing, os.listdir(found or "."))
    except OSError:
        question = ""
    where = "" if missing == path.name else f' The folder "{missing}" is not there.'
    return f"There is no such file.{where}", question.strip() or "Check the path."


def no_such_file(path: Path) -> InputError:
    """The error for a path at which there is nothing."""
    return InputError(*absence(path), path)
