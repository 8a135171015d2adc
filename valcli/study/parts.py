"""The parts of a study that are validated apart, such as its matrices: the spec's `split_by`."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from valcli.errors import InputError
from valcli.spec.study import StudySpec
from valcli.stats.arrays import Ints
from valcli.study.injections import InjectionList
from valcli.study.records import named_injections
from valcli.study.selection import Selection
from valcli.text import listing
from valcli.vocabulary import Factor, Role

NOT_STATED = "not stated"
_SHARED: tuple[Role, ...] = ("calibrator", "lod", "lod_check", "blank", "carryover", "neat")  # often in solvent
_TESTED: tuple[Role, ...] = ("qc", "post_spike", "pre_spike", "stability", "dilution")

Key = tuple[str | None, ...]  # an injection's value of each factor that splits the study


@dataclass(frozen=True)
class Part:
    """One part of a study: the positions of its own injections, and of those that it shares with others."""

    group: dict[Factor, str]
    own: list[int]
    shared: list[int]


def parts_of(spec: StudySpec, injected: InjectionList, *, routine: bool) -> list[Part]:
    """The parts of a study, or of a routine run with its unknowns; none if it is taken as a whole."""
    tested_roles: tuple[Role, ...] = (*_TESTED, "sample") if routine else _TESTED
    active = [at for at, each in enumerate(injected.injections) if each.role in (*_SHARED, *tested_roles)]
    factors = _splitting_factors(spec, injected, active, routine)
    if not factors:
        return []
    keys = [tuple(getattr(injection, factor) for factor in factors) for injection in injected.injections]
    members: dict[Key, list[int]] = defaultdict(list)
    for position in active:
        members[keys[position]].append(position)

    def having(*roles: Role) -> list[Key]:
        return [key for key, own in members.items() if any(injected.injections[at].role in roles for at in own)]

    tested = having(*tested_roles)
    lent = {keys[at] for key in tested for at in _borrowed(injected, keys, key, members[key], "calibrator", tested)}
    calibrated = [key for key in having("calibrator") if key not in lent]
    chosen = [key for key in members if key in tested or key in calibrated]
    if len(chosen) < 2:
        return []
    differing = [at for at in range(len(factors)) if len({key[at] for key in chosen}) > 1]
    idle = sorted(set(range(len(keys))) - set(active))
    parts = [
        Part(
            {factors[at]: key[at] or NOT_STATED for at in differing},
            members[key],
            [at for at in idle if keys[at] == key or keys[at] not in chosen]
            + [at for role in _SHARED for at in _borrowed(injected, keys, key, members[key], role, chosen)],
        )
        for key in chosen
    ]
    if not routine:
        _warn_of_strays(injected, parts)
    return parts


def _splitting_factors(spec: StudySpec, injected: InjectionList, active: list[int], routine: bool) -> list[Factor]:
    """The factors under `split_by` that have several values."""
    injections, factors = injected.injections, []
    for factor in dict.fromkeys(spec.model.split_by):
        values = {getattr(injections[at], factor) for at in active} - {None}
        stated_for = {injection.role for injection in injections if getattr(injection, factor)} & set(_TESTED)
        unstated = [at for at, each in enumerate(injections) if each.role in stated_for and not getattr(each, factor)]
        if len(values) > 1:
            factors.append(factor)
        elif unstated and not routine:
            injected.warnings.append(
                f"These have no {factor}, and count as {values.pop()} like the others: "
                f"{named_injections(injections, unstated)}. If theirs is another, state it."
            )
        elif not values and not routine and "split_by" in spec.model.model_fields_set:
            injected.warnings.append(
                f"Nothing is split by {factor}, since no injection has one. Give it in a column {factor}, or under "
                "samples or data."
            )
    return factors


def _borrowed(
    injected: InjectionList, keys: Sequence[Key], key: Key, own: list[int], role: Role, parts: Sequence[Key]
) -> list[int]:
    """The injections of a role that a part with none takes from its runs. Only calibrators can be another part's."""
    injections = injected.injections
    if any(injections[at].role == role for at in own):
        return []
    offered = [
        at
        for at, each in enumerate(injections)
        if each.role == role and (role == "calibrator" or keys[at] not in parts)
    ]
    runs = {injected.run_of[at] for at in own}
    instruments = {None, *(injected.runs[run].instrument for run in runs)}
    offered = [at for at in offered if injected.runs[injected.run_of[at]].instrument in instruments]
    if any(injected.run_of[at] in runs for at in offered):  # a run of no part, such as one of curves alone, serves all
        of_others = {injected.run_of[at] for at, other in enumerate(keys) if other in parts} - runs
        offered = [at for at in offered if injected.run_of[at] not in of_others]
    if role != "calibrator":
        return offered

    def closeness(other: Key) -> tuple[int, bool]:
        return sum(value == wanted for value, wanted in zip(other, key, strict=True)), other not in parts

    by_run: dict[int, list[int]] = defaultdict(list)
    for at in offered:
        by_run[int(injected.run_of[at])].append(at)
    taken = []
    for calibrators in by_run.values():
        closest = max(closeness(keys[at]) for at in calibrators)
        nearest = [at for at in calibrators if closeness(keys[at]) == closest]
        if len(kinds := list(dict.fromkeys(_worded(keys[at]) for at in nearest))) > 1:
            first = injections[own[0]]
            cause = (
                f'"{first.sample}" ({_worded(key)}) has no calibrators of its own, and its run has several sets: '
                f"{listing(kinds)}."
            )
            fix = "Give it and the set that it is read off a run of their own, or write split_by: [] to pool them all."
            raise InputError(cause, fix, first.file, first.line)
        taken += nearest
    return taken


def _worded(key: Key) -> str:
    return ", ".join(value or NOT_STATED for value in key)


def _warn_of_strays(injected: InjectionList, parts: list[Part]) -> None:
    injections = injected.injections
    for part in parts:
        for factor in (factor for factor, value in part.group.items() if value == NOT_STATED):
            injected.warnings.append(
                f"These have no {factor}, though others do, so they are validated as a part of their own: "
                f"{named_injections(injections, part.own)}. Fill in their {factor}."
            )
    in_a_part = {at for part in parts for at in (*part.own, *part.shared)}
    if strays := [at for at in range(len(injections)) if at not in in_a_part]:
        injected.warnings.append(
            f"These belong to no part of the study, and no part needs them, so they do not count: "
            f"{named_injections(injections, strays)}. To count one, give it a part's {' and '.join(parts[0].group)}."
        )


def split(points: Selection, parts: Sequence[Part]) -> tuple[Selection, Ints]:
    """Each analyte once for each part that has it, and where each of their points stood before."""
    rows, entries = [], []
    has_own = np.zeros((len(parts), len(points.analytes)), bool)
    for number, part in enumerate(parts):
        has_own[number, points.analyte[np.isin(points.injection, part.own)]] = True
    has_own[0] |= ~has_own.any(axis=0)  # an analyte that is only in shared injections
    for number, part in enumerate(parts):
        rows.append(np.flatnonzero(np.isin(points.injection, part.own + part.shared) & has_own[number, points.analyte]))
        entries.append(points.analyte[rows[-1]] * len(parts) + number)
    order = np.argsort(np.concatenate(entries), kind="stable")
    taken = np.concatenate(rows)[order]
    present, counts = np.unique(np.concatenate(entries), return_counts=True)
    analytes = [
        replace(points.analytes[at], group=dict(parts[number].group), warnings=[*points.analytes[at].warnings])
        for at, number in (divmod(entry, len(parts)) for entry in present.tolist())
    ]
    return points.taken(taken, analytes, counts), taken
