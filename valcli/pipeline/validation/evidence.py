"""What is odd about a suspect injection, in a chemist's words."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from valcli.pipeline.validation.deviations import Deviations
from valcli.pipeline.validation.figures.identity import Extreme
from valcli.pipeline.validation.results import AnalyteResult
from valcli.rounding import Digits, shown
from valcli.stats.arrays import Bools, Floats
from valcli.study.records import Study, named_injections
from valcli.text import counted, listing

_USUAL_STANDARD = (70, 130)  # % of the run's calibrators
_ALIKE = 0.8  # the share of the analytes that must agree
_SWAP_TOLERANCE = 0.3  # of the logarithm of the two nominals' ratio
_LEAST_SWAP = math.log(1.3)
_WHOLE = Digits(decimals=0)


def evidence_for(
    study: Study,
    analytes: Sequence[AnalyteResult],
    deviations: Deviations,
    injection: int,
    rows: Sequence[int],
    partners: Sequence[int],
) -> str:
    """Whole sentences. `rows` are the analytes whose checks it explains, together with its `partners` if it has any."""
    swapped = _swapped_with(study, deviations, injection)
    may_lack_standard = study.injections[injection].role in ("blank", "carryover")
    sentences = [
        *(() if may_lack_standard else _of_the_standard(deviations.standard_share[rows, injection])),
        *_of_the_surrogate(deviations.surrogate_share[rows, injection]),
        *_of_the_signal(analytes, deviations, injection, rows),
        *_of_the_peak(study, analytes, injection, rows),
    ]
    if swapped is not None:
        other = named_injections(study.injections, [swapped])
        sentences = [f"It and {other} each read like the other: the two vials may have been swapped."]
    if (repeats := len(deviations.with_repeats(rows[0], injection))) > 1:
        sentences.append(f"Its {repeats} injections agree, so the cause lies in its preparation.")
    if partners:
        sentences.append(f"Some of these checks pass only without {named_injections(study.injections, partners)} too.")
    return " ".join(sentences) or "Nothing else is odd about it."


def is_confined(deviations: Deviations, injection: int, rows: Sequence[int]) -> bool:
    """Whether the fault lies with these analytes' peaks: most other analytes are sound in that injection."""
    others = np.ones(len(deviations.off), bool)
    others[list(rows)] = False
    sound = others & ~deviations.is_odd[:, injection] & ~np.isnan(deviations.off[:, injection])
    return bool(sound.sum() >= max(1, len(others) / 2))


def _median(values: Floats) -> float:
    present = values[~np.isnan(values)]
    return float(np.median(present)) if len(present) else math.nan


def _of_the_standard(shares: Floats) -> Iterator[str]:
    share = _median(shares)
    if share < _USUAL_STANDARD[0] or share > _USUAL_STANDARD[1]:
        side = "low" if share < 100 else "high"
        yield f"Its internal standard is {side}, at {shown(share, _WHOLE)}% of its run's calibrators."


def _of_the_surrogate(shares: Floats) -> Iterator[str]:
    share = _median(shares)
    if share < _USUAL_STANDARD[0] or share > _USUAL_STANDARD[1]:
        yield f"Its surrogate is {'low' if share < 100 else 'high'}, at {shown(share, _WHOLE)}% of the other controls'."


def _of_the_signal(
    analytes: Sequence[AnalyteResult], deviations: Deviations, injection: int, rows: Sequence[int]
) -> Iterator[str]:
    off, no_result = deviations.off[:, injection], deviations.no_result[:, injection]

    def count(rows: Bools) -> int:  # the parts of a split analyte are one
        return len({analytes[row].name for row in np.flatnonzero(rows).tolist()})

    spiked, common = count(~np.isnan(off) | no_result), _median(off)
    alike = count(deviations.is_odd[:, injection] & (np.abs(off - common) < abs(common) / 2))
    if spiked > 1 and count(no_result) >= _ALIKE * spiked:
        yield f"It has no peak for {_share(count(no_result), spiked)}: the injection or the spike may have failed."
    elif spiked > 1 and alike >= _ALIKE * spiked:
        subject = _share(alike, spiked).capitalize()
        yield (
            f"{subject} are off alike, by {_percent(common)}: look at its spike, its volume and its internal standard."
        )
    elif lost := [analytes[row].title for row in rows if no_result[row]]:
        yield f"It has no peak for {listing(lost, 3)}."
    elif odd := [row for row in rows if deviations.is_odd[row, injection]]:
        names = listing([f"{analytes[row].title} by {_percent(off[row])}" for row in odd], 3)
        advice = (
            " The other analytes are sound: look at the integration."
            if is_confined(deviations, injection, rows)
            else ""
        )
        yield f"It is off the others of its level, for {names}.{advice}"


def _share(count: int, of: int) -> str:
    return f"all {counted(of, 'analyte')}" if count == of else f"{count} of {counted(of, 'analyte')}"


def _percent(logarithm: float) -> str:
    return f"{100 * math.expm1(logarithm):+.0f}%"


def _of_the_peak(study: Study, analytes: Sequence[AnalyteResult], position: int, rows: Sequence[int]) -> Iterator[str]:
    """A retention time, an ion ratio or a blank's peak that failed in this very injection."""
    injection = study.injections[position]
    for row in rows[:1]:
        for check in analytes[row].checks:
            worst = check.source[0] if check.source and check.verdict == "fail" else None
            if isinstance(worst, Extreme) and (worst.sample, worst.day) == (injection.sample, injection.day):
                yield f"{analytes[row].title}: {check.message}"


def _swapped_with(study: Study, deviations: Deviations, injection: int) -> int | None:
    """The nearest injection of its run that reads like this one's nominal, while this one reads like its own."""
    off = _median(deviations.off[:, injection])
    if not abs(off) > _LEAST_SWAP * (1 - _SWAP_TOLERANCE):
        return None
    odd = deviations.is_odd.any(axis=0) & (study.run_of == study.run_of[injection])
    for other in sorted(np.flatnonzero(odd).tolist(), key=lambda other: abs(other - injection)):
        with np.errstate(all="ignore"):
            apart = _median(np.log(deviations.nominal[:, other] / deviations.nominal[:, injection]))
        misfits = abs(off - apart), abs(_median(deviations.off[:, other]) + apart)
        if _LEAST_SWAP < abs(apart) < math.inf and all(misfit < _SWAP_TOLERANCE * abs(apart) for misfit in misfits):
            return int(other)
    return None
