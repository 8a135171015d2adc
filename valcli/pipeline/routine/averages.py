"""The mean of a sample's replicates, within and across days, with the smaller uncertainty that is due."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from valcli.pipeline.nulls import Figure, stacked
from valcli.pipeline.routine.controls import accepted
from valcli.pipeline.routine.readings import flags_of
from valcli.pipeline.routine.results import FAILED_INJECTION, FLAG_CODES, FLAGS, Average, Flag, PassOrFail, Result
from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.routine.wording import reported
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.groups import Groups
from valcli.text import counted
from valcli.vocabulary import Verdict

_WORST_FIRST: tuple[Verdict, ...] = ("fail", "incomplete", "not_run", "warn", "pass")
_MOST_TELLING_FIRST: tuple[Flag, ...] = ("above_range", "below_lod", "not_detected", *FAILED_INJECTION)


def averages_of(
    results: Sequence[Result], sample_of: Sequence[int], names: Sequence[str], validated: AnalyteResult
) -> dict[int, Average]:
    """One analyte's means, by the samples' positions. `sample_of` is -1 for a result that is of no sample."""
    replicates: dict[int, list[Result]] = defaultdict(list)
    for sample, result in zip(sample_of, results, strict=True):
        if sample >= 0:
            replicates[sample].append(result)
    if not replicates:
        return {}
    counting = [_that_count(own) for own in replicates.values()]
    figures = _figures([[one for one in own if one.value is not None] for own in counting], counting, validated)
    return {
        sample: _record(names[sample], own, chosen, *numbers)
        for (sample, own), chosen, numbers in zip(replicates.items(), counting, figures, strict=True)
    }


def _that_count(replicates: list[Result]) -> list[Result]:
    """A sample that was run again at another dilution counts at the dilutions that suit it."""
    sound = [one for one in replicates if one.flag not in FAILED_INJECTION] or replicates
    if len({one.dilution for one in sound}) == 1:
        return sound
    if in_range := [one for one in sound if one.flag in (None, "unvalidated")]:
        return in_range
    too_low = [one.dilution for one in sound if one.flag != "above_range"]
    best = min(too_low) if too_low else max(one.dilution for one in sound)
    return [one for one in sound if one.dilution == best]


def _figures(
    measured: list[list[Result]], counting: list[list[Result]], validated: AnalyteResult
) -> list[tuple[list[Figure], Flag | None]]:
    """Each mean with its u, U, df, k, level and CV, and its flag."""
    flat = [one for own in measured for one in own]
    groups = Groups(np.arange(len(measured)).repeat(list(map(len, measured)))[None], (len(measured),))
    values, dilutions = np.array([[one.value for one in flat], [one.dilution for one in flat]], float)[:, None]
    summary, undiluted = groups.summary(values), groups.mean(values / dilutions)[0]
    mean, count = summary.mean[0], np.maximum(summary.n[0], 1).astype(float)
    parts = uncertainties_of(validated, undiluted, count, np.array([_effective_days(own) for own in measured]))
    standard = parts.standard * np.where(undiluted > 0, mean / undiluted, groups.mean(dilutions)[0])
    no_value = np.array([FLAG_CODES[_flag_in_place_of_a_mean(own)] for own in counting])
    flags = [FLAGS[code] for code in flags_of(undiluted, no_value, validated.detection).tolist()]
    numbers = stacked(mean, standard, parts.k * standard, parts.df, parts.k, parts.level, summary.cv[0])
    return list(zip(numbers, flags, strict=True))


def _effective_days(replicates: list[Result]) -> float:
    """N^2 / sum(n_i^2), which divides the variance between days in a plain mean. With equal days it is their count."""
    if len(replicates) < 2:
        return 1.0
    return len(replicates) ** 2 / math.fsum(n**2 for n in Counter(one.day for one in replicates).values())


def _flag_in_place_of_a_mean(replicates: list[Result]) -> Flag | None:
    """For a sample with no value at all, or with a replicate past the curve's turning point."""
    lacking = {one.flag for one in replicates if one.value is None}
    if "above_range" not in lacking and any(one.value is not None for one in replicates):
        return None
    return next(flag for flag in _MOST_TELLING_FIRST if flag in lacking)


def _record(name: str, injected: list[Result], own: list[Result], numbers: list[Figure], flag: Flag | None) -> Average:
    mean, standard, expanded, df, k, level, cv = numbers
    measured = [one for one in own if one.value is not None]
    day_qc = min((one.day_qc for one in own), key=_WORST_FIRST.index)
    identities = {one.identity for one in own}
    identity: PassOrFail | None = "fail" if "fail" in identities else "pass" if "pass" in identities else None
    notes = list(dict.fromkeys(note for one in own for note in one.notes))
    if len(own) < len(injected):
        left_out = counted(len(injected) - len(own), "replicate")
        notes.append(f"Left out of the mean: {left_out} with no result, or at a dilution that does not suit.")
    if measured and len(measured) < len(own):
        notes.append(f"The mean is of the {len(measured)} of {len(own)} replicates that have a value, so it is biased.")
    first = own[0]
    return Average(
        sample=name,
        analyte=first.analyte,
        value=mean,
        standard=standard,
        expanded=expanded,
        df=df,
        k=k,
        flag=flag,
        reported=reported(mean, expanded, flag, first.unit),
        unit=first.unit,
        level=level,
        qc=accepted(day_qc),
        day_qc=day_qc,
        identity=identity,
        validation=first.validation,
        notes=notes,
        n=len(measured),
        days=len({one.day for one in measured}),
        injected=len(injected),
        cv=cv,
    )
