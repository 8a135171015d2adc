"""The mean of a sample's replicates, within and across days, with the smaller uncertainty that is due."""

from __future__ import annotations

import math
from collections import Counter, defaultdict

import numpy as np

from valcli.pipeline.nulls import Figure, stacked
from valcli.pipeline.routine.analytes import Quantified
from valcli.pipeline.routine.controls import accepted
from valcli.pipeline.routine.flags import Limits, flags_of
from valcli.pipeline.routine.release import settle_legal_limit
from valcli.pipeline.routine.replicates import Samples
from valcli.pipeline.routine.results import FAILED_INJECTION, FLAG_CODES, FLAGS, Average, Flag, PassOrFail, Result
from valcli.pipeline.routine.run_verdicts import WORST_FIRST
from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.routine.wording import reported
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.groups import Groups
from valcli.text import counted

_MOST_TELLING_FIRST: tuple[Flag, ...] = ("above_range", "below_loq", "below_lod", "not_detected", *FAILED_INJECTION)


def averages_of(quantified: Quantified, samples: Samples, validated: AnalyteResult) -> dict[int, Average]:
    """One analyte's means, by the samples' positions."""
    replicates: dict[int, list[Result]] = defaultdict(list)
    for sample, result in zip(samples.of_injection[quantified.injections].tolist(), quantified.results, strict=True):
        if sample >= 0:
            replicates[sample].append(result)
    if not replicates:
        return {}
    counting = [_that_count(results) for results in replicates.values()]
    figures = _figures(counting, quantified, validated)
    means = {
        sample: _record(samples.names[sample], results, chosen, *numbers)
        for (sample, results), chosen, numbers in zip(replicates.items(), counting, figures, strict=True)
    }
    settle_legal_limit(list(means.values()), validated)
    return means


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
    counting: list[list[Result]], quantified: Quantified, validated: AnalyteResult
) -> list[tuple[list[Figure], Flag | None]]:
    """Each mean with its u, U, df, k, level, CV and limits, and its flag. Its limits are the means of its results'."""
    measured = [[result for result in results if result.value is not None] for results in counting]
    behind = [with_value or results for with_value, results in zip(measured, counting, strict=True)]
    flat = [result for results in behind for result in results]
    position = {id(result): at for at, result in enumerate(quantified.results)}
    points = [position[id(result)] for result in flat]
    groups = Groups(np.arange(len(behind)).repeat(list(map(len, behind)))[None], (len(behind),))
    values, *ends = np.array([(each.value, each.lod, each.loq, each.uloq) for each in flat], float).T[:, None]
    scales = np.array(quantified.scales)[None, points]
    summary, unscaled = groups.summary(values), groups.mean(values / scales)[0]
    mean, count = summary.mean[0], np.maximum(summary.n[0], 1).astype(float)
    standing = groups.count(np.array(quantified.standing)[None, points])[0] > 0
    parts = uncertainties_of(validated, unscaled, count, np.array(list(map(_effective_days, measured))), standing)
    standard = parts.standard * np.where(unscaled > 0, mean / unscaled, groups.mean(scales)[0])
    no_value = np.array([FLAG_CODES[_flag_in_place_of_a_mean(results)] for results in counting])
    limits = Limits(*(groups.mean(end)[0] for end in ends))
    flags = [FLAGS[code] for code in flags_of(mean, no_value, limits).tolist()]
    figures = (mean, standard, parts.k * standard, parts.df, parts.k, parts.level, summary.cv[0])
    return list(zip(stacked(*figures, limits.lod, limits.loq, limits.uloq), flags, strict=True))


def _effective_days(replicates: list[Result]) -> float:
    """N^2 / sum(n_i^2), which divides the variance between days in a plain mean. With equal days it is their count."""
    if len(replicates) < 2:
        return 1.0
    return len(replicates) ** 2 / math.fsum(n**2 for n in Counter(one.day for one in replicates).values())


def _flag_in_place_of_a_mean(replicates: list[Result]) -> Flag | None:
    """For a sample with no value at all, or with a replicate past the curve's turning point."""
    if all(result.flag == "above_range" for result in replicates):
        return "above_range"
    lacking = {one.flag for one in replicates if one.value is None}
    if "above_range" not in lacking and any(one.value is not None for one in replicates):
        return None
    return next(flag for flag in _MOST_TELLING_FIRST if flag in lacking)


def _record(name: str, injected: list[Result], own: list[Result], numbers: list[Figure], flag: Flag | None) -> Average:
    mean, standard, expanded, df, k, level, cv, lod, loq, uloq = numbers
    measured = [one for one in own if one.value is not None]
    day_qc = min((one.day_qc for one in own), key=WORST_FIRST.index)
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
        reported=reported(mean, expanded, flag, first.unit, loq),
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
        group=first.group,
        lod=lod,
        loq=loq,
        uloq=uloq,
        holds=tuple(dict.fromkeys(hold for result in own for hold in result.holds)),
        cautions=tuple(dict.fromkeys(caution for result in own for caution in result.cautions)),
    )
