"""Results that deserve a second look. Each remark is a note on the result, and one warning for all that have it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from valcli.pipeline.routine.flags import is_flagged, under
from valcli.pipeline.routine.readings import Readings
from valcli.pipeline.routine.results import Flag, Result
from valcli.pipeline.validation.identity import IS_AREA_RANGE
from valcli.rounding import ROUGH, quantity
from valcli.spec.method import Method
from valcli.stats.arrays import Bools, Ints
from valcli.study.records import BELOW, NO_BOUND, NO_ROOT, Study, named_injections

SURROGATE_RANGE = (50, 150)  # % of the study's mean recovery
_LEAST_TELLING_DILUTION = 1.5  # under it, a fall of the internal standard is within its usual scatter
_OTHER_UNIT = 100  # times the spec's amount, or that fraction of it
_WHY_NO_RESULT: dict[Flag, str] = {
    "no_internal_standard": "The internal standard is missing",
    "no_surrogate": "The surrogate was not found",
    "not_quantified": "No rising curve and no exported concentration is there to quantify the peak",
}


class Remark(NamedTuple):
    """`caution` goes beside the result wherever it is shown, and `fix` ends the warning."""

    points: Bools
    note: str
    caution: str = ""
    fix: str = ""
    warns: bool = True


def add_remarks(
    results: list[Result], readings: Readings, flags: Ints, run: Study, method: Method, usual_recovery: float
) -> list[str]:
    """Put the remarks on the results, and return their warnings."""
    remarks = (
        *_of_the_export(readings, flags, run),
        *_of_the_standards(readings, usual_recovery),
        *(_of_the_amounts(readings, method.preparation.amount) if method.preparation else ()),
        Remark(
            under(readings.found + readings.background, readings.lowest)
            & is_flagged(flags, None)
            & readings.is_unknown,
            "The result lies outside the calibrators of its curve",
            "extrapolated",
        ),
    )
    warnings = []
    for points, note, caution, fix, warns in (remark for remark in remarks if remark.points.any()):
        for point in np.flatnonzero(points).tolist():
            results[point].notes.append(f"{note}.")
            results[point].cautions += (caution,) if caution else ()
        if warns:
            warnings.append(f"{note}: {named_injections(run.injections, readings.injection[points].tolist())}.{fix}")
    return warnings


def _of_the_export(readings: Readings, flags: Ints, run: Study) -> Iterator[Remark]:
    no_root, has_value = readings.bound == NO_ROOT, readings.no_value == 0
    in_words = (readings.note > 0) & np.isnan(readings.response)
    for flag, why in _WHY_NO_RESULT.items():
        yield Remark(is_flagged(flags, flag) & ~no_root & ~(in_words & (flag == "not_quantified")), why)
    if not (readings.bound.any() or readings.note.any()):
        return
    yield Remark(
        no_root,
        'The export says "no root", so the response lies beyond the reach of its curve',
        "no root",
        " If the peak is large, dilute the sample and run it again.",
    )
    yield Remark(
        (readings.bound == BELOW) & has_value & is_flagged(flags, None, "above_range"),
        "The export puts it under a limit, but its peak gives a result over the study's LOQ",
        "export differs",
    )
    for code in np.unique(readings.note[(readings.note > 0) & ~no_root]).tolist():
        words, noted = run.peak_notes[code], (readings.note == code) & ~no_root
        yield Remark(
            noted & (readings.bound == NO_BOUND), f'The export says "{words}" of the peak', words, " Look at the peak."
        )
        yield Remark(noted & (readings.bound != NO_BOUND), f'The export says "{words}"', warns=False)


def _of_the_amounts(readings: Readings, usual: float) -> Iterator[Remark]:
    own, lacking = readings.has_own_amount, readings.is_unknown & ~readings.has_own_amount
    yield Remark(
        own & ((readings.amount >= usual * _OTHER_UNIT) | (readings.amount <= usual / _OTHER_UNIT)),
        f"The amount is far from the spec's, {quantity(usual, '')}",
        "amount",
        " Give it in the unit of preparation.amount.",
    )
    yield Remark(
        lacking & (own.sum() > lacking.sum()),
        f"No amount is given, though most unknowns have one, so the spec's {quantity(usual, '')} is used",
        "no amount",
    )


def _of_the_standards(readings: Readings, usual_recovery: float) -> Iterator[Remark]:
    share, factor = readings.is_share, readings.is_dilution
    # Nearer to a standard that was diluted with the extract than to one that was not, on a log scale.
    diluted_too = (factor >= _LEAST_TELLING_DILUTION) & (share < 100 / np.sqrt(factor))
    yield Remark(
        diluted_too,
        "The internal standard fell with the dilution, which the ratio then cancels, so the factor may count twice",
        "dilution may count twice",
        " If the extract was diluted after the standard was added, set the dilution to 1.",
    )
    low, high = IS_AREA_RANGE
    yield Remark(
        ((share < low) | (share > high)) & ~diluted_too,
        f"The internal standard's area is outside {low}-{high}% of the calibrators'",
        "internal standard",
    )
    low, high = SURROGATE_RANGE
    recovery, usual = 100 * readings.surrogate_recovery / usual_recovery, quantity(usual_recovery, "%", ROUGH)
    yield Remark(
        under(recovery, low) | under(high, recovery),
        f"The surrogate's recovery is outside {low}-{high}% of the study's mean, {usual}",
        "surrogate recovery",
    )
