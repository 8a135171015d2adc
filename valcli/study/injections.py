"""The injections of a study, each with its role, day and run, in the order in which they were made."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from valcli.readers.peak_table import PeakTable, concatenate
from valcli.spec.levels import level_key
from valcli.spec.study import StudySpec
from valcli.stats.arrays import Ints
from valcli.study.labels import in_one_spelling, label, number_in_name
from valcli.study.records import Injection, Run
from valcli.study.runs import schedule_of
from valcli.study.sightings import Sighting, merged_across_files, sightings_in
from valcli.study.sightings import facts_in_name as facts_in_name
from valcli.study.sources import Source
from valcli.text import counted, fold, listing
from valcli.vocabulary import FACTORS, Day


@dataclass(frozen=True)
class InjectionList:
    """All rows of a study's files, and the injections that they belong to."""

    table: PeakTable
    injections: list[Injection]
    sightings: list[Sighting]  # one for each injection
    days: list[Day]
    runs: list[Run]
    run_of: Ints  # each injection's position in `runs`
    preparation_of: Ints  # for each injection, the first that was made from the same preparation
    of_row: Ints  # each row's position in `injections`
    warnings: list[str]
    notes: list[str]


def list_injections(
    sources: Sequence[Source], spec: StudySpec, *, routine: bool, keep_all: bool = False
) -> InjectionList:
    """Apply the spec's `samples` and `data` to the files. In a routine run, what has no role is an unknown."""
    rules = spec.model.samples
    used: set[int] = set()
    seen = [
        sighting
        for number, source in enumerate(sources)
        for sighting in sightings_in(number, source, rules, used, keep_all)
    ]
    merged, position = merged_across_files(seen, sources, spec)
    schedule = schedule_of(merged)
    sightings, in_run = [merged[at] for at in schedule.order], [schedule.run_of[at] for at in schedule.order]
    injections = [_injection(sighting, run, routine) for sighting, run in zip(sightings, in_run, strict=True)]
    for factor in FACTORS:
        for injection, value in zip(injections, in_one_spelling([s.fact(factor) for s in sightings]), strict=True):
            setattr(injection, factor, value)
    runs = {run: number for number, run in enumerate(dict.fromkeys(in_run))}
    preparation_of, repeated = _preparations(injections, sightings)

    table = concatenate([source.table for source in sources])
    warnings = [*table.warnings, *schedule.warnings, *_unassigned(injections), *_repeated(repeated)]
    if table.date_doubt and any(sighting.fact("day") is None for sighting in sightings):
        warnings.append(table.date_doubt)
    if not routine:
        idle = [rule.match or rule.injection for number, rule in enumerate(rules) if number not in used]
        warnings += [f'The pattern "{pattern}" under samples applies to no injection.' for pattern in idle]
    return InjectionList(
        table=table,
        injections=injections,
        sightings=sightings,
        days=schedule.days,
        runs=list(runs),
        run_of=np.array([runs[run] for run in in_run], np.intp),
        preparation_of=preparation_of,
        of_row=np.argsort(schedule.order)[np.array(position)[table.injection_number]],
        warnings=warnings,
        notes=schedule.notes,
    )


def _injection(sighting: Sighting, run: Run, routine: bool) -> Injection:
    fact = sighting.fact
    condition, time = _storage(sighting)
    return Injection(
        sample=fact("sample"),
        injection=fact("injection"),
        acquired=fact("acquired"),
        role=fact("role") or ("sample" if routine else None),
        day=run.day,
        replicate=label(fact("replicate") or ""),
        level=fact("level"),
        lot=fact("lot"),
        condition=condition,
        time=time,
        dilution=fact("dilution"),
        amount=fact("amount"),
        file=sighting.file,
        line=sighting.line,
        run=run.run,
    )


def _storage(sighting: Sighting) -> tuple[str | None, float | None]:
    """The condition and the time in storage. A time in words, such as `24 h`, becomes part of the condition."""
    condition, time = sighting.fact("condition"), sighting.fact("time")
    if not isinstance(time, str):
        return condition, time
    if number := re.fullmatch(r"(?:[tT] ?)?([0-9]{1,9}(?:[.,][0-9]+)?)", time):
        return condition, number_in_name(number[1])
    if sighting.fact("role") == "stability" and not re.search(r"[0-9]:[0-9]", time):  # not the time of day
        return " ".join(filter(None, (condition, re.sub(r"(?<=[0-9]),(?=[0-9])", ".", time)))), None
    return condition, None


def _preparations(injections: list[Injection], sightings: list[Sighting]) -> tuple[Ints, list[str]]:
    """Repeat injections share their name, run and stated replicate, and differ in their data file.

    Also the calibrators and QCs that share the former and are not plainly repeat injections.
    """
    alike = defaultdict(list)
    for position, (injection, sighting) in enumerate(zip(injections, sightings, strict=True)):
        if injection.replicate is not None:
            design = [getattr(injection, key) for key in ("role", "day", "run", "time", "dilution", *FACTORS)]
            names = (injection.sample, str(injection.replicate), injection.lot or "", injection.condition or "")
            level = level_key(injection.level or ""), sighting.fact("nominal")
            alike[(*map(fold, names), *level, *design)].append(position)
    first, doubtful = np.arange(len(injections)), []
    for group in (group for group in alike.values() if len(group) > 1):
        data_files = {fold(injections[at].injection or "") for at in group} - {""}
        undated = not any(sightings[at].fact(key) for at in group for key in ("day", "run", "acquired"))
        if len(data_files) == len(group) and not (undated and len({sightings[at].source for at in group}) > 1):
            first[group] = group[0]
        elif injections[group[0]].role in ("calibrator", "qc"):
            doubtful.append(injections[group[0]].sample)
    return first, list(dict.fromkeys(doubtful))


def _unassigned(injections: list[Injection]) -> list[str]:
    names = [injection.sample for injection in injections if injection.role is None]
    if not names:
        return []
    return [
        f"{counted(len(names), 'injection')} got no role and took no part: {listing(list(dict.fromkeys(names)), 20)}. "
        "Give roles under samples in the spec; role: ignore leaves an injection out on purpose."
    ]


def _repeated(names: list[str]) -> list[str]:
    """A calibrator or QC that comes twice in a sequence is a re-injection, or a sign of days not told apart."""
    if not names:
        return []
    return [
        f"These injections come more than once with the same day and replicate, and each counts: {listing(names)}. "
        "If the files are of different days, give each its day under data. If one was re-injected, exclude the other."
    ]
