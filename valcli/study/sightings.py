"""What each file shows of an injection, and what the spec's rules say of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import Any

import numpy as np

from valcli.spec.patterns import match_name
from valcli.spec.study import StudySpec
from valcli.spec.study_model import SampleRule
from valcli.study.labels import label, number_in_name, without_extension
from valcli.study.sample_sheets import NOT_IN_SHEET
from valcli.study.sources import Source
from valcli.study.standard_names import with_standard_name
from valcli.text import fold
from valcli.vocabulary import FACTORS

_IDENTIFYING = ("sample", "injection", "acquired", "role", "day", "run", "replicate", *FACTORS)
_TEXT = (*_IDENTIFYING, "level", "lot", "condition", "time", NOT_IN_SHEET)
_NUMBERS = ("nominal", "time", "dilution", "amount")

Facts = dict[str, Any]  # by the peak table's column names; what is not known is absent


@dataclass(frozen=True)
class Sighting:
    """One injection in one file."""

    source: int
    file: str
    line: int
    in_file: Facts
    in_spec: Facts

    def fact(self, name: str) -> Any:
        """What the spec says, or else the file."""
        return self.in_spec.get(name, self.in_file.get(name))

    def identities(self) -> list[tuple[object, ...]]:
        """What marks it as the same injection, should it turn up in another file."""
        data_file, acquired, replicate = (self.in_file.get(name, "") for name in ("injection", "acquired", "replicate"))
        day, run = (label(self.fact(name) or "") for name in ("day", "run"))
        sample = (fold(self.in_file["sample"]), day, *(fold(self.fact(factor) or "") for factor in FACTORS))
        has_clock = bool(acquired) and not acquired.endswith("T00:00:00")  # then another batch is only another export
        identities: list[tuple[object, ...]] = []
        if data_file or acquired:
            identities.append((sample, None if has_clock else run, fold(data_file), acquired))
        if replicate and (day, run) != (None, None):
            identities.append((sample, run, label(replicate)))
        return identities


def sightings_in(
    number: int, source: Source, rules: Sequence[SampleRule], used: set[int], keep_all: bool = False
) -> list[Sighting]:
    """The injections of one file. `used` gains the position of each rule that applies to one.

    With `keep_all`, nothing ignores what the export calls a calibrator or a QC.
    """
    table = source.table
    first_rows = np.unique(table.injection_number, return_index=True)[1].tolist()
    backwards = table.injection_number[::-1].tolist()
    in_file: list[Facts] = [{} for _ in first_rows]
    for name in table.text.keys() & _TEXT:
        cells = table.text[name][::-1]
        for injection, cell in dict(compress(zip(backwards, cells, strict=True), cells)).items():
            in_file[injection][name] = cell
    for name in table.numbers.keys() & {"dilution", "amount", "nominal"}:
        stated_in = ~np.isnan(table.numbers[name])
        if name == "nominal" and "compound_type" in table.text:  # a standard's own says nothing of the level
            stated_in &= ~np.fromiter(map(bool, table.text["compound_type"]), bool, len(table))
        filled = np.flatnonzero(stated_in)[::-1]
        values = dict(zip(table.injection_number[filled].tolist(), table.numbers[name][filled].tolist(), strict=True))
        for injection, value in values.items():
            in_file[injection][name] = value
    for_the_file = source.entry.model_dump(include={"day", "role", "run", *FACTORS}, exclude_none=True)
    in_spec = []
    for facts in in_file:
        stated = for_the_file | _ruled(facts, rules, used)
        if keep_all and stated.get("role") == "ignore" and facts.get("role") in ("calibrator", "qc"):
            stated = for_the_file | _ruled(facts, [rule for rule in rules if rule.role != "ignore"], set())
            stated["role"] = facts["role"]
        in_spec.append(with_standard_name(stated, facts))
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
    fields = match_name(pattern, without_extension(data_file))
    return match_name(pattern, data_file) if fields is None else fields


def merged_across_files(
    seen: list[Sighting], sources: Sequence[Source], spec: StudySpec
) -> tuple[list[Sighting], list[int]]:
    """One sighting for each injection, and the position among these of each that was seen.

    Files that share no compound may each hold a part of one injection, such as its internal standard.
    """
    if len(sources) == 1:
        return seen, list(range(len(seen)))
    names = {fold(alias): fold(analyte.name) for analyte in spec.analytes for alias in analyte.entry.aliases}
    compounds = [{names.get(name, name) for name in map(fold, set(each.table.text["compound"]))} for each in sources]
    merged: list[Sighting] = []
    parts: dict[tuple[str, ...], list[tuple[int, set[int]]]] = {}
    position = []
    for sighting in seen:
        candidates = parts.setdefault(tuple(fold(sighting.fact(name) or "") for name in _IDENTIFYING[:5]), [])
        for index, files in candidates:
            disjoint = all(compounds[sighting.source].isdisjoint(compounds[other]) for other in files)
            if disjoint and _agree(sighting, merged[index]):
                files.add(sighting.source)
                merged[index] = replace(merged[index], in_file=sighting.in_file | merged[index].in_file)
                break
        else:
            index = len(merged)
            candidates.append((index, {sighting.source}))
            merged.append(sighting)
        position.append(index)
    return merged, position


def _agree(sighting: Sighting, other: Sighting) -> bool:
    """A run or a factor that only one of two files states is no difference."""
    pairs = {name: {fold(each.fact(name) or "") for each in (sighting, other)} for name in _IDENTIFYING[5:]}
    return len(pairs.pop("replicate")) == 1 and all(len(pair - {""}) < 2 for pair in pairs.values())
