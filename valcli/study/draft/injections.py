"""The injections of exports that have no spec yet, and the days of their files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

import numpy as np

from valcli.readers.peak_table import PeakTable
from valcli.study.draft.name_shapes import matrix_in_name
from valcli.study.standard_names import with_standard_name
from valcli.text import fold
from valcli.vocabulary import FACTORS

_DAY_IN_NAME = re.compile(r"(?<![a-z])(?:day|d)[ _-]?([0-9]{1,2})(?![0-9])", re.IGNORECASE)
_RUN_IN_NAME = re.compile(r"(?<![a-z])(?:run|batch|plate)[ _-]?([0-9]{1,2})(?![0-9])", re.IGNORECASE)
_FACTS = ("sample", "role", "level", "day", "acquired", "run", *FACTORS)


@dataclass(frozen=True)
class Seen:
    """What an export says of an injection; text that it does not give is empty."""

    sample: str
    role: str
    level: str
    day: str
    acquired: str
    run: str
    matrix: str
    instrument: str
    analyst: str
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
    known = [stated | with_standard_name({}, stated) for stated in facts]
    return [
        Seen(**{name: stated.get(name, "") for name in _FACTS}, has_nominal=nominal)
        for stated, nominal in zip(known, has_nominal.tolist(), strict=True)
    ]


def _numbers_in_names(word: re.Pattern[str], paths: Sequence[Path]) -> list[int]:
    """The number after a word in each file's name; none unless all have it."""
    numbers = [int(number[1]) for path in paths if (number := word.search(path.stem))]
    return numbers if len(numbers) == len(paths) else []


def _are_told_apart(paths: Sequence[Path], seen: Sequence[list[Seen]]) -> bool:
    """Whether each file has runs, or a matrix, instrument or analyst, of its own."""
    places = [{(each.run, each.matrix, each.instrument, each.analyst) for each in injections} for injections in seen]
    matrices = {matrix_in_name(path.stem) for path in paths} - {None}
    return len(matrices) == len(paths) or all(a.isdisjoint(b) for a, b in combinations(places, 2))


def keys_of_files(paths: Sequence[Path], seen: Sequence[list[Seen]]) -> list[dict[str, str]]:
    """The run and the matrix that each file's name tells, where the files differ in them and do not state them."""
    keys: list[dict[str, str]] = [{} for _ in paths]
    injections = [each for in_file in seen for each in in_file]
    runs, matrices = _numbers_in_names(_RUN_IN_NAME, paths), [matrix_in_name(path.stem) for path in paths]
    has_days = _numbers_in_names(_DAY_IN_NAME, paths) or any(each.day for each in injections)
    for at, of_file in enumerate(keys):
        if len(set(runs)) > 1 and has_days and not any(each.run for each in injections):
            of_file["run"] = str(runs[at])
        if len(set(matrices) - {None}) > 1 and (matrix := matrices[at]) and not any(each.matrix for each in seen[at]):
            of_file["matrix"] = matrix
    return keys


def days_of_files(paths: Sequence[Path], tables: Sequence[PeakTable], seen: Sequence[list[Seen]]) -> list[int | None]:
    """Files with no days and no times: their names may tell, or else samples that come again in each file."""
    unknown: list[int | None] = [None] * len(paths)
    if len(paths) < 2 or any(injection.day or injection.acquired for injections in seen for injection in injections):
        return unknown
    if numbers := _numbers_in_names(_DAY_IN_NAME, paths) or _numbers_in_names(_RUN_IN_NAME, paths):
        return list(numbers)
    if min(map(len, seen)) < 2:  # reports of single injections
        return unknown
    if _are_told_apart(paths, seen):
        return unknown
    names = [{fold(injection.sample) for injection in injections} for injections in seen]
    compounds = [set(table.text["compound"]) for table in tables]
    pairs = combinations(range(len(paths)), 2)
    repeats = all(names[a] & names[b] and compounds[a] == compounds[b] for a, b in pairs)
    return list(range(1, len(paths) + 1)) if repeats else unknown
