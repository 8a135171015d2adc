"""The injections of exports that have no spec yet, and the days of their files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from valcli.readers.peak_table import PeakTable
from valcli.study.standard_names import with_standard_name
from valcli.text import fold

_DAY_IN_NAME = re.compile(r"(?<![a-z])(?:day|d|run|batch)[ _-]?([0-9]{1,2})(?![0-9])", re.IGNORECASE)
_FACTS = ("sample", "role", "level", "day", "acquired")


@dataclass(frozen=True)
class Seen:
    """What an export says of an injection; text that it does not give is empty."""

    sample: str
    role: str
    level: str
    day: str
    acquired: str
    has_nominal: bool


def injections_in(table: PeakTable) -> list[Seen]:
    """A standard name counts as part of the export."""
    numbers = table.injection_number.tolist()
    of_analytes = [not kind for kind in table.text_column("compound_type")]  # a standard has its nominal in any sample
    has_nominal = np.bincount(table.injection_number, ~np.isnan(table.number_column("nominal")) & of_analytes) > 0
    facts: list[dict[str, str]] = [{} for _ in has_nominal]
    for name in table.text.keys() & _FACTS:
        for number, cell in zip(numbers, table.text[name], strict=True):
            if cell:
                facts[number].setdefault(name, cell)
    known = [one | with_standard_name({}, one) for one in facts]
    return [
        Seen(**{name: one.get(name, "") for name in _FACTS}, has_nominal=nominal)
        for one, nominal in zip(known, has_nominal.tolist(), strict=True)
    ]


def days_of_files(paths: Sequence[Path], tables: Sequence[PeakTable], seen: Sequence[list[Seen]]) -> list[int | None]:
    """Files with no days and no times: their names may tell, or else samples that come again in each file."""
    unknown: list[int | None] = [None] * len(paths)
    if len(paths) < 2 or any(one.day or one.acquired for injections in seen for one in injections):
        return unknown
    numbers = [_DAY_IN_NAME.search(path.stem) for path in paths]
    if all(numbers):
        return [int(number[1]) for number in numbers if number]
    if min(map(len, seen)) < 2:  # reports of single injections
        return unknown
    names = [{fold(one.sample) for one in injections} for injections in seen]
    compounds = [set(table.text["compound"]) for table in tables]
    pairs = combinations(range(len(paths)), 2)
    repeats = all(names[a] & names[b] and compounds[a] == compounds[b] for a, b in pairs)
    return list(range(1, len(paths) + 1)) if repeats else unknown
