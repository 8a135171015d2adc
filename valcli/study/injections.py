"""The injections of a study, each with its role and day, in run order."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import compress
from typing import Any

import numpy as np

from valcli.readers.peak_table import PeakTable, concatenate
from valcli.spec.patterns import match_name
from valcli.spec.study import StudySpec
from valcli.spec.study_model import SampleRule
from valcli.stats.arrays import Ints
from valcli.study.days import acquisition_time, assign_days, days_in_order
from valcli.study.labels import label, number_in_name, without_extension
from valcli.study.records import Injection
from valcli.study.sources import Source
from valcli.study.standard_names import with_standard_name
from valcli.text import counted, fold, listing
from valcli.vocabulary import Day

_TEXT = ("sample", "injection", "acquired", "role", "day", "replicate", "level", "lot", "condition", "time")
_NUMBERS = ("nominal", "time", "dilution", "amount")

Facts = dict[str, Any]  # by the peak table's column names; what is not known is absent


@dataclass(frozen=True)
class Sighting:
    """What one file shows of an injection, and what the spec says of it."""

    source: int
    file: str
    line: int
    in_file: Facts
    in_spec: Facts

    def fact(self, name: str) -> Any:
        """The spec comes first."""
        return self.in_spec.get(name, self.in_file.get(name))

    def identities(self) -> list[tuple[object, ...]]:
        """What marks it as the same injection, should it turn up in another file."""
        sample, day = fold(self.in_file["sample"]), label(self.fact("day") or "")
        data_file, acquired, replicate = (self.in_file.get(name, "") for name in ("injection", "acquired", "replicate"))
        by_run = [(sample, day, fold(data_file), acquired)] if data_file or acquired else []
        return [*by_run, (sample, day, label(replicate))] if day is not None and replicate else [*by_run]


@dataclass(frozen=True)
class InjectionList:
    """All rows of a study's files, and the injections that they belong to."""

    table: PeakTable
    injections: list[Injection]
    sightings: list[Sighting]  # one for each injection
    days: list[Day]
    of_row: Ints  # each row's position in `injections`
    warnings: list[str]


def list_injections(sources: Sequence[Source], spec: StudySpec, *, routine: bool) -> InjectionList:
    """Apply the spec's `samples` and `data` to the files. In a routine run, what has no role is an unknown."""
    rules = spec.model.samples
    used: set[int] = set()
    seen = [sighting for number, source in enumerate(sources) for sighting in _sightings(number, source, rules, used)]
    merged, position = _merge_across_files(seen, [_compounds_in(source, spec) for source in sources])
    times = [acquisition_time(sighting.fact("acquired")) for sighting in merged]
    given_days = [label(sighting.fact("day") or "") for sighting in merged]
    day_of = assign_days(given_days, times)
    days = days_in_order(day_of, times)
    order = _run_order(day_of, days, times)
    injections = [_injection(merged[i], day_of[i], routine) for i in order]
    table = concatenate([source.table for source in sources])
    warnings = [*table.warnings, *_unassigned(injections), *_repeated(injections)]
    if table.date_doubt and None in given_days:
        warnings.append(table.date_doubt)
    if not routine:
        idle = [rule.match or rule.injection for number, rule in enumerate(rules) if number not in used]
        warnings += [f'The pattern "{pattern}" under samples applies to no injection.' for pattern in idle]
    of_row = np.argsort(order)[np.array(position)[table.injection_number]]
    return InjectionList(table, injections, [merged[i] for i in order], days, of_row, warnings)


def _sightings(number: int, source: Source, rules: Sequence[SampleRule], used: set[int]) -> list[Sighting]:
    table = source.table
    first_rows = np.unique(table.injection_number, return_index=True)[1].tolist()
    backwards = table.injection_number[::-1].tolist()
    in_file: list[Facts] = [{} for _ in first_rows]
    for name in table.text.keys() & _TEXT:
        cells = table.text[name][::-1]
        for injection, cell in dict(compress(zip(backwards, cells, strict=True), cells)).items():
            in_file[injection][name] = cell
    for name in table.numbers.keys() & {"dilution", "amount", "nominal"}:
        filled = np.flatnonzero(~np.isnan(table.numbers[name]))[::-1]
        values = dict(zip(table.injection_number[filled].tolist(), table.numbers[name][filled].tolist(), strict=True))
        for injection, value in values.items():
            in_file[injection][name] = value
    for_the_file = source.entry.model_dump(include={"day", "role"}, exclude_none=True)
    in_spec = [with_standard_name(for_the_file | _ruled(facts, rules, used), facts) for facts in in_file]
    return [
        Sighting(number, table.file[row], int(table.line[row]), *facts)
        for row, *facts in zip(first_rows, in_file, in_spec, strict=True)
    ]


def facts_in_name(sample: str, rules: Sequence[SampleRule]) -> Facts:
    """What a study makes of an injection of which an export gives nothing but the name."""
    in_file = {"sample": sample}
    return with_standard_name(_ruled(in_file, rules, set()), in_file)


def _ruled(facts: Facts, rules: Sequence[SampleRule], used: set[int]) -> Facts:
    """What the first matching rule says, in its keys or through the fields of its patterns."""
    for number, rule in enumerate(rules):
        in_name = match_name(rule.match or "*", facts["sample"])
        in_data_file = _match_data_file(rule.injection or "*", facts.get("injection", ""))
        if in_name is not None and in_data_file is not None:
            used.add(number)
            fields = {k: number_in_name(v) if k in _NUMBERS else v for k, v in (in_data_file | in_name).items()}
            return fields | rule.model_dump(exclude={"match", "injection"}, exclude_none=True)
    return {}


def _match_data_file(pattern: str, data_file: str) -> dict[str, str] | None:
    found = match_name(pattern, without_extension(data_file))
    return match_name(pattern, data_file) if found is None else found


def _compounds_in(source: Source, spec: StudySpec) -> set[str]:
    names = {fold(alias): fold(analyte.name) for analyte in spec.analytes for alias in analyte.entry.aliases}
    return {names.get(name, name) for name in map(fold, set(source.table.text["compound"]))}


def _merge_across_files(seen: list[Sighting], compounds: list[set[str]]) -> tuple[list[Sighting], list[int]]:
    """Files that share no compound may each hold a part of one injection, such as its internal standard."""
    merged: list[Sighting] = []
    parts: dict[tuple[object, ...], list[tuple[int, set[int]]]] = {}
    position = []
    for sighting in seen:
        facts = (sighting.fact(name) or "" for name in ("sample", "injection", "acquired", "role", "day", "replicate"))
        candidates = parts.setdefault(tuple(map(fold, facts)), [])
        for index, files in candidates:
            if all(compounds[sighting.source].isdisjoint(compounds[other]) for other in files):
                files.add(sighting.source)
                merged[index] = replace(merged[index], in_file=sighting.in_file | merged[index].in_file)
                break
        else:
            index = len(merged)
            candidates.append((index, {sighting.source}))
            merged.append(sighting)
        position.append(index)
    return merged, position


def _run_order(day_of: list[Day], days: list[Day], times: list[datetime | None]) -> list[int]:
    """Day by day; within a day by the clock, or as the files list them if a time is missing."""
    rank = {day: position for position, day in enumerate(days)}
    untimed = {day for day, time in zip(day_of, times, strict=True) if time is None}
    clock = [None if day in untimed else time for day, time in zip(day_of, times, strict=True)]
    return sorted(range(len(times)), key=lambda i: (rank[day_of[i]], clock[i] or datetime.min))


def _injection(sighting: Sighting, day: Day, routine: bool) -> Injection:
    fact = sighting.fact
    time = fact("time")
    if isinstance(time, str):
        time = number_in_name(time) if re.fullmatch(r"[0-9]{1,9}([.,][0-9]+)?", time) else None
    return Injection(
        sample=fact("sample"),
        injection=fact("injection"),
        acquired=fact("acquired"),
        role=fact("role") or ("sample" if routine else None),
        day=day,
        replicate=label(fact("replicate") or ""),
        level=fact("level"),
        lot=fact("lot"),
        condition=fact("condition"),
        time=time,
        dilution=fact("dilution"),
        amount=fact("amount"),
        file=sighting.file,
        line=sighting.line,
    )


def _unassigned(injections: list[Injection]) -> list[str]:
    names = [injection.sample for injection in injections if injection.role is None]
    if not names:
        return []
    return [
        f"{counted(len(names), 'injection')} got no role and took no part: {listing(list(dict.fromkeys(names)), 20)}. "
        "Give roles under samples in the spec; role: ignore leaves an injection out on purpose."
    ]


def _repeated(injections: list[Injection]) -> list[str]:
    """A calibrator or QC that comes twice in a sequence is a re-injection, or a sign of days not told apart."""
    places = Counter(
        (one.sample, one.day, one.replicate, one.level)
        for one in injections
        if one.role in ("calibrator", "qc") and one.replicate is not None
    )
    names = list(dict.fromkeys(sample for (sample, *_), count in places.items() if count > 1))
    if not names:
        return []
    return [
        f"These injections come more than once with the same day and replicate, and each counts: {listing(names)}. "
        "If the files are of different days, give each its day under data. If one was re-injected, exclude the other."
    ]
