"""The batch's folder: which study owns which folder in it, and which of its files are out of date."""

from __future__ import annotations

import contextlib
import itertools
import json
import os
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from valcli.batch.discovery import identity
from valcli.errors import InputError
from valcli.reports.batch.report import SUMMARY_NAMES
from valcli.reports.saving.files import write_file
from valcli.text import fold, printable

OUT_OF_DATE = "OUT-OF-DATE.txt"
_OWNERS = ".valcli-folders.json"
_MOST_PARENTS = 3  # in a folder's name


def assign_folders(specs: Sequence[Path], output: Path) -> list[str]:
    """A folder name for each spec. It keeps that name in later batches, and no other spec that exists gets it."""
    owners = _living_owners(output)
    names = {identity(spec): name for name, spec in owners.items()}
    taken = set(map(fold, [*owners, *SUMMARY_NAMES.values(), OUT_OF_DATE]))
    wishes = Counter(fold(name) for spec in specs for name in _plain_names(spec))
    for spec in specs:
        if identity(spec) not in names:
            unshared = [name for name in _plain_names(spec) if wishes[fold(name)] == 1]
            numbered = (f"{_plain_names(spec)[0]}-{number}" for number in itertools.count(1))
            name = next(name for name in itertools.chain(unshared, numbered) if fold(name) not in taken)
            names[identity(spec)], owners[name] = name, spec
            taken.add(fold(name))
    text = json.dumps(
        {name: relative_name(spec.parent.resolve() / spec.name, output.resolve()) for name, spec in owners.items()},
        indent=2,
    )
    write_file(output / _OWNERS, text.encode())
    return [names[identity(spec)] for spec in specs]


def _plain_names(spec: Path) -> list[str]:
    """`urine`, `lab-a-urine`, `2026-lab-a-urine`."""
    path = Path(os.path.abspath(spec))
    parts = [*path.parent.parts[1:][-_MOST_PARENTS:], path.stem]
    return [printable("-".join(parts[-count:])).strip(". ") or "study" for count in range(1, len(parts) + 1)]


def _living_owners(output: Path) -> dict[str, Path]:
    """The folders that earlier batches gave out, less those whose spec is gone."""
    try:
        written = json.loads((output / _OWNERS).read_bytes())
        specs = {name: Path(os.path.normpath(output.resolve() / spec)) for name, spec in written.items()}
    except (OSError, ValueError, TypeError, AttributeError):
        return {}
    return {name: spec for name, spec in specs.items() if name == Path(name).name.strip(".") and os.path.lexists(spec)}


def relative_name(file: Path, folder: Path) -> str:
    """The way from a folder to a file, which still holds when the two are moved together."""
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:  # on another drive
        return str(file)


def mark_out_of_date(folder: Path, names: Sequence[str], why: str = "") -> None:
    """Leave a note beside earlier files that no longer hold, or remove it if there are none.

    The files themselves are never deleted: someone may have signed them.
    """
    with contextlib.suppress(OSError, InputError):  # a folder that cannot be written to is reported by itself
        if names:
            text = printable(f"From an earlier run, and out of date: {', '.join(names)}\n\n{why}\n")
            write_file(folder / OUT_OF_DATE, text.encode())
        else:
            (folder / OUT_OF_DATE).unlink(missing_ok=True)
