"""From a `standards` spec and its exports to the responses of two mixes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from valcli.spec.fields import Mistake
from valcli.spec.patterns import match_name
from valcli.spec.standards import MixAnalyte, MixExclusion
from valcli.spec.synonyms import means_none
from valcli.stats.arrays import Bools, only
from valcli.study.days import acquisition_time, assign_days
from valcli.study.labels import label
from valcli.study.response_grid import Injected, ResponseGrid
from valcli.study.sources import read_sources
from valcli.study.standards.records import MIXES, ExcludedInjection, Mix, Mixes, MixInjection, MixResponses, Spec
from valcli.text import counted, fold, listing

FEWEST_SEQUENCES = 10  # that the quick screen asks for


def read_mixes(spec: Spec) -> Mixes:
    """Read the exports, and find each mix's injections and each analyte's responses."""
    everything = ResponseGrid.of(read_sources(spec))
    found = _find_mixes(spec, everything.injections)
    grid = everything.among(list(found))
    injections = _with_days(list(found.values()))
    warnings = [*spec.warnings, *everything.table.warnings]
    if blanks := [each.sample for each in grid.injections if each.role == "blank"]:
        warnings.append(f"The export calls {listing(blanks)} a blank, yet the name matches a mix. Check the patterns.")
    exclusions, excluded = _exclusions(spec, grid, injections)
    used = {}
    for mix in MIXES:
        own = [at for at, each in enumerate(injections) if each.mix == mix and not excluded[None][at]]
        if len(own) < 2:
            has = f"a single injection ({injections[own[0]].sample})" if own else "no injection left"
            cause = f"The {mix} mix has {has}, so its scatter is unknown."
            raise spec.error(("standards", mix), cause, "Inject each mix at least twice; five times is usual.")
        used[mix] = _pairs(spec, own, injections, warnings) if spec.value.standards.method == "pairs" else own
    if spec.value.standards.method == "pairs" and everything.table.date_doubt:
        warnings.append(everything.table.date_doubt)
    analytes = _analytes(spec, grid, excluded, warnings)
    return Mixes(spec, everything.table.inputs, injections, used, analytes, exclusions, warnings)


def _find_mixes(spec: Spec, injections: Sequence[Injected]) -> dict[int, tuple[Mix, Injected]]:
    """The injections that match a pattern, by position, in the order of time if they all have one."""
    found: dict[int, tuple[Mix, Injected]] = {}
    for mix in MIXES:
        for pattern in getattr(spec.value.standards, mix):
            matches = {at: match_name(pattern, each.sample) for at, each in enumerate(injections)}
            matched = {at: fields for at, fields in matches.items() if fields is not None}
            if not matched:
                names = listing(list(dict.fromkeys(each.sample for each in injections)), 12)
                fix = f"A pattern must match a whole name, and * stands for any text. The names are: {names}."
                raise spec.error(("standards", mix), f'The pattern "{pattern}" matches no injection.', fix)
            for at, fields in matched.items():
                injected = replace(injections[at], day=fields.get("day") or injections[at].day)
                if found.setdefault(at, (mix, injected))[0] != mix:
                    cause = f'The sample "{injected.sample}" matches both reference and test.'
                    raise spec.error(("standards", mix), cause, "Narrow the patterns, so that each finds one mix.")
    timed = all(each.acquired for _, each in found.values())
    return {at: found[at] for at in sorted(found, key=lambda at: (injections[at].acquired if timed else "", at))}


def _with_days(found: Sequence[tuple[Mix, Injected]]) -> list[MixInjection]:
    days = assign_days([label(each.day) for _, each in found], [acquisition_time(each.acquired) for _, each in found])
    return [
        MixInjection(mix, each.sample, each.injection or None, day, each.file, each.line)
        for (mix, each), day in zip(found, days, strict=True)
    ]


def _exclusions(
    spec: Spec, grid: ResponseGrid, injections: Sequence[MixInjection]
) -> tuple[list[ExcludedInjection], dict[str | None, Bools]]:
    """What the reports list, and the injections that each analyte loses. Under None are those that all lose."""
    listed = []
    excluded: dict[str | None, Bools] = defaultdict(lambda: np.zeros(len(injections), dtype=np.bool_))
    for position, rule in enumerate(spec.value.standards.exclude):
        location = ("standards", "exclude", position)
        analyte = _compound(spec, grid, rule.analyte, location) if rule.analyte else None
        hits = [at for at, each in enumerate(injections) if _excludes(rule, each)]
        if not hits:
            cause = f'The exclusion of "{rule.sample}" matches no injection of either mix.'
            raise spec.error(location, cause, "Correct it, or remove it.")
        excluded[analyte][hits] = True
        listed += [ExcludedInjection(injections[at].sample, injections[at].day, analyte, rule.reason) for at in hits]
    return listed, excluded


def _excludes(rule: MixExclusion, injection: MixInjection) -> bool:
    return (
        match_name(rule.sample, injection.sample) is not None
        and (rule.injection is None or match_name(rule.injection, injection.injection or "") is not None)
        and (rule.day is None or fold(str(label(rule.day))) == fold(str(injection.day)))
    )


def _pairs(spec: Spec, own: list[int], injections: Sequence[MixInjection], warnings: list[str]) -> list[int]:
    """The first and last injection of each sequence. A sequence is a day or, if there is only one day, a file."""
    mix = injections[own[0]].mix
    several_days = len({injections[at].day for at in own}) > 1
    sequences: dict[str, list[int]] = defaultdict(list)
    for at in own:
        sequences[f"day {injections[at].day}" if several_days else injections[at].file].append(at)
    pairs = [(members[0], members[-1]) for members in sequences.values() if len(members) > 1]
    if len(pairs) < 2:
        cause = f"The method pairs needs two injections on each of several days, and the {mix} mix has them on"
        fix = (
            "Give the days in a column day, in a pattern such as NEW_{day}_*, or by the times of injection. "
            "For injections in one sequence, use method: replicates."
        )
        raise spec.error(("standards", "method"), f"{cause} {counted(len(pairs), 'day')}.", fix)
    if single := [name for name, members in sequences.items() if len(members) == 1]:
        warnings.append(f"The {mix} mix has one injection only in {listing(single)}, which is left out.")
    if crowded := [name for name, members in sequences.items() if len(members) > 2]:
        warnings.append(f"The {mix} mix has over two injections in {listing(crowded)}. The first and last are used.")
    if len(pairs) < FEWEST_SEQUENCES:
        warnings.append(f"The {mix} mix has {len(pairs)} pairs. The quick screen asks for {FEWEST_SEQUENCES} or more.")
    return [at for pair in pairs for at in pair]


def _compound(spec: Spec, grid: ResponseGrid, name: str, location: Sequence[str | int]) -> str:
    """A compound's name as the data spell it."""
    try:
        return grid.compounds[grid.position(name)]
    except Mistake as mistake:
        raise spec.error(location, mistake.cause, mistake.fix) from None


def _listed_analytes(spec: Spec, grid: ResponseGrid) -> dict[str, MixAnalyte]:
    settings = spec.value.standards
    owners = [((), settings), *((("analytes", name), entry) for name, entry in settings.analytes.items())]
    for location, owner in owners:
        if (name := getattr(owner, "internal_standard", None)) and not means_none(name):
            _compound(spec, grid, name, ("standards", *location, "internal_standard"))
    return {
        _compound(spec, grid, name, ("standards", "analytes", name)): entry for name, entry in settings.analytes.items()
    }


def _analytes(
    spec: Spec, grid: ResponseGrid, excluded: dict[str | None, Bools], warnings: list[str]
) -> list[MixResponses]:
    settings = spec.value.standards
    listed = _listed_analytes(spec, grid)
    entries = listed or dict.fromkeys(grid.analytes([settings.internal_standard]), MixAnalyte())
    analytes, absent = [], []
    for name, entry in entries.items():
        standard = entry.internal_standard or settings.internal_standard
        if standard and fold(standard) == fold(name):
            cause = f"{name} is its own internal standard, so it would always pass."
            raise spec.error(("standards", "analytes", name), cause, "Remove it, or give it internal_standard: none.")
        measured = grid.responses(name, settings.measure, standard)
        if not listed and np.isnan(measured.values).all() and not measured.no_standard.any():
            absent.append(name)
            continue
        lost = excluded[None] | excluded[name]
        measured = replace(measured, values=only(~lost, measured.values))
        analytes.append(MixResponses(name, entry.limit or settings.limit, measured, lost))
    if not analytes:
        cause = f"No analyte has {settings.measure or 'a peak'} in the injections of the two mixes."
        raise spec.error(["standards"], cause, "Check the patterns, the measure, and that the peaks are named.")
    if absent:
        warnings.append(f"Left out, with no peak in either mix: {listing(absent, 12)}.")
    return analytes
