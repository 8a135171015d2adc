"""Exports that are named on the command line or in Python, not by a spec, and how they are to be read."""

from __future__ import annotations

import glob
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Literal, TypedDict, TypeVar, Unpack

from valcli.errors import InputError
from valcli.paths import no_such_file, with_home
from valcli.readers.peak_table import ReadOptions
from valcli.text import natural_order

AnyPath = str | os.PathLike[str]
Meaning = TypeVar("Meaning")

_DECIMAL_MARKS: dict[str, Literal[".", ","]] = {"point": ".", "comma": ",", "dot": ".", ".": ".", ",": ","}
_DATE_ORDERS: dict[str, Literal["dmy", "mdy", "ymd"]] = {"dmy": "dmy", "mdy": "mdy", "ymd": "ymd"}


class Reading(TypedDict, total=False):
    """The keys of an entry of a spec's `data` that say how to read a file, and each compound's quantifier."""

    format: str | None
    sheet: str | None
    columns: Mapping[str, str] | None
    decimal: str | None
    date_order: str | None
    quantifiers: Mapping[str, str] | None
    encoding: str | None


def reading_options(**given: Unpack[Reading]) -> ReadOptions:
    """The options as they were typed, checked."""
    if unknown := given.keys() - Reading.__annotations__.keys():
        raise TypeError(f"{min(unknown)} is not an option: use {', '.join(Reading.__annotations__)}")
    return ReadOptions(
        format=given.get("format"),
        sheet=given.get("sheet"),
        columns={name.lower(): heading for name, heading in (given.get("columns") or {}).items()},
        decimal=_choice("--decimal", given.get("decimal"), _DECIMAL_MARKS, "point or comma"),
        date_order=_choice("--date-order", given.get("date_order"), _DATE_ORDERS, "dmy, mdy or ymd"),
        quantifiers=given.get("quantifiers") or {},
        encoding=given.get("encoding"),
    )


def _choice(flag: str, given: str | None, meanings: dict[str, Meaning], allowed: str) -> Meaning | None:
    if given is not None and given.lower() not in meanings:
        raise InputError(f'{flag} cannot be "{given}".', f"Use {allowed}.")
    return None if given is None else meanings[given.lower()]


def named_files(names: AnyPath | Sequence[AnyPath]) -> list[Path]:
    """Each file once. Wildcards are expanded here, as the shells of Windows do not, and skip Excel's lock files."""
    files: dict[str, Path] = {}
    for given in [names] if isinstance(names, str | os.PathLike) else names:
        name = with_home(os.fspath(given))
        matches = [] if os.path.lexists(name) else sorted(glob.glob(name), key=natural_order)
        if not matches and not os.path.lexists(name) and ("*" in name or "?" in name):
            raise no_such_file(Path(name))
        for path in [Path(match) for match in matches if not Path(match).name.startswith("~$")] or [Path(name)]:
            files.setdefault(os.path.normcase(os.path.realpath(path)), path)
    if not files:
        raise InputError("No file is named.", "Name one export or more.")
    return list(files.values())
