"""What usually causes each failure, and what to try."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check
from valcli.reports.validation.verdicts import CALIBRATOR_CHECKS, QC_CHECKS, UNCERTAINTY_CHECKS
from valcli.rounding import LEVEL, SIGNED_PERCENT, quantity, shown
from valcli.vocabulary import CheckId

_PRECISION = (
    "uneven integration of small peaks, unsteady injection or pipetting, or an internal standard that does not "
    "follow the analyte",
    "Look at the integration of the points furthest out, and at the internal standard in the same injections.",
)
_BETWEEN_DAYS = (
    "working solutions made anew or aged, a source or liner that changed between days, or one bad day",
    "Compare the days' own figures, and look in that day's records for what was different.",
)
_SPREAD = (
    "few days, a large spread between days, or a bias that is not corrected",
    "See in the uncertainty budget which source is the largest. More days narrow the interval most.",
)
_CAUSES_AND_REMEDIES: dict[CheckId, tuple[str, str]] = {
    "calibration.fit": (
        "a detector or ion source that saturates, levels that are mixed up, or too few levels with a peak",
        "Check the levels against the sample names. If the curve flattens, dilute or leave out the top level.",
    ),
    "calibration.backcalc": (
        "a wrongly made standard if one level is off, and a model or weight that does not suit if the ends are",
        "Make that level anew, and compare the candidate curves.",
    ),
    "accuracy.intraday": (
        "a wrongly made level, or drift from one sequence to the next",
        "Look at that level in each sequence, and at the internal standard along the sequence.",
    ),
    "accuracy.interday": _BETWEEN_DAYS,
    "precision.intraday": _PRECISION,
    "precision.interday": _BETWEEN_DAYS,
    "qc.bias": (
        "QCs and calibrators from stocks that disagree, losses in extraction, or a matrix unlike the calibrators'",
        "Compare the stocks and calibrate in matrix. A steady bias can be corrected with trueness.correct.",
    ),
    "qc.repeatability": _PRECISION,
    "qc.intermediate": _BETWEEN_DAYS,
    "horrat": (
        "a preparation that is not under control, samples that are not homogeneous, or a level close to the LOD",
        "Check the unit first, since HorRat rests on it. Then see whether days or replicates differ more.",
    ),
    "profile": _SPREAD,
    "uncertainty": _SPREAD,
    "loq": (
        "low levels that fail another check, or no level as low as the target",
        "Mend what fails at the low levels, add a lower level, or take more sample.",
    ),
    "lod.confirmed": (
        "noise at the blank that is higher than the calibrators' scatter suggests",
        "Spike the confirmation samples higher, and report the level that reaches the S/N as the LOD.",
    ),
    "matrix_effect": (
        "matrix that elutes with the analyte and changes its ionisation, or active sites in a GC inlet",
        "Clean up or dilute the extract, shift the peak, or use a labelled internal standard that elutes with it.",
    ),
    "recovery": (
        "incomplete extraction, hydrolysis or derivatisation, or losses by evaporation or adsorption",
        "Spike before each step to find the loss. Add the internal standard before that step.",
    ),
    "retention_time": (
        "a leak, a trimmed or overloaded column, too little equilibration, or the wrong peak integrated",
        "Open that injection and see whether the right peak was taken, and whether the internal standard moved too.",
    ),
    "ion_ratio": (
        "an interference on one ion, a qualifier too weak at low levels, or a saturated quantifier",
        "Open that injection's ion traces. Choose another qualifier if it recurs.",
    ),
    "resolution": (
        "a worn or overloaded column, or a gradient or oven ramp that is too steep",
        "Flatten the ramp where the two peaks elute, or renew the column.",
    ),
    "selectivity": (
        "blank matrix that holds the analyte, contaminated reagents, or an interference on the same ion",
        "Run a reagent blank and other lots of matrix to tell these apart, or choose another ion.",
    ),
    "carryover": (
        "residue in the syringe, needle, liner or valve after a high standard",
        "Use more or stronger washes, run a blank after high samples, or lower the top level.",
    ),
    "stability": (
        "degradation, adsorption to the vial, or evaporation of the solvent",
        "Shorten the storage, or keep the samples colder or in the dark, and test again.",
    ),
    "dilution": (
        "a diluent unlike the matrix, pipetting of small volumes, or a wrong dilution factor",
        "Check the factor, and dilute with blank matrix in larger volumes.",
    ),
    "design": (
        "too small a study, or injections that were lost, left out of the export or not recognised by name",
        "Run valcli check to see which injection got which role, day and level, and inject what is missing.",
    ),
}
_NO_DATA = "Add the injections that this check needs. If they were run, valcli check shows which role they got."
_RANGE_CHECKS = CALIBRATOR_CHECKS | QC_CHECKS | UNCERTAINTY_CHECKS


def advice(analyte: AnalyteResult, check: Check) -> str:
    """The usual causes of a check that failed or is incomplete, and what to try."""
    if check.verdict == "incomplete" and check.id != "design":
        return _NO_DATA
    causes, remedy = _CAUSES_AND_REMEDIES[check.id]
    return " ".join([f"Usual causes: {causes}. What to try: {remedy}", *_from_these_data(analyte, check)])


def _from_these_data(analyte: AnalyteResult, check: Check) -> Iterator[str]:
    if check.id == "calibration.backcalc":
        yield from _better_curve(analyte, check)
    if check.id in _RANGE_CHECKS and check.nominal is not None:
        yield from _narrower_range(analyte)


def _better_curve(analyte: AnalyteResult, check: Check) -> Iterator[str]:
    """Another candidate whose every level lies within the limit."""
    curve, limit = analyte.calibration, analyte.method.acceptance.bias
    if not curve or limit is None or check.bound != "within":
        return
    within = [
        (abs(other.worst_bias), other.worst_bias, other.model, other.weight)
        for other in curve.candidates
        if other.worst_bias is not None and abs(other.worst_bias) <= limit and not other.unreached
        if (other.model, other.weight) != (curve.model, curve.weight)
    ]
    if within:
        _, bias, model, weight = min(within)
        worst = quantity(bias, "%", SIGNED_PERCENT, [limit])
        yield f"On a {model} curve with weight {weight}, the worst level's mean would be off by {worst}."


def _narrower_range(analyte: AnalyteResult) -> Iterator[str]:
    """The validated range, unless it rests on QCs and calibrators fail inside it."""
    ends = analyte.detection.validated_range
    failing = (check.nominal for check in analyte.checks if check.verdict == "fail" and check.id in _RANGE_CHECKS)
    if ends and ends[0] < ends[1] and not any(ends[0] <= at <= ends[1] for at in failing if at is not None):
        top = quantity(ends[1], analyte.result_unit, LEVEL)
        yield f"Or narrow the range: from {shown(ends[0], LEVEL)} to {top}, accuracy and precision pass at every level."
