"""Do its calibrators accept the curve of a run, and over which range? (ICH M10, 3.3.2)"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from valcli.pipeline.routine.results import CurveUsed, Finding, Result
from valcli.pipeline.routine.upkeep import Calibrator
from valcli.pipeline.routine.wording import share_text
from valcli.pipeline.run_rules import Tally
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import as_given, holds, signed_ends
from valcli.rounding import PERCENT, SIGNED_PERCENT, quantity
from valcli.spec.acceptance import Acceptance
from valcli.study.records import MOST_NAMED
from valcli.text import counted, listing
from valcli.vocabulary import Verdict

USUAL_SHARE = 0.75  # of the calibrators, where the guideline does not judge each of them
_OTHER_UNIT = 50  # times the study's calibrators, or a fraction of them
_FAR_OUTSIDE = 5  # times the top of the range, or that fraction of the LOQ
_STATE_UNIT = (
    "If the run is in another unit, state it in a column unit. Nominals in names or in the spec must be in the study's."
)


@dataclass(frozen=True)
class CurveVerdict:
    """`span` is the range, in `unit`, that the run's results are confined to: NaN where no rule confines them."""

    finding: Finding | None
    span: tuple[float, float] = (math.nan, math.nan)
    lost_ends: tuple[bool, bool] = (False, False)  # whether the lowest, and the top level, did not pass


def judge_curve(
    curve: CurveUsed | None,
    own: Sequence[Calibrator],
    of_all_runs: Sequence[Calibrator],
    limits: Acceptance,
    fitted: int,
) -> CurveVerdict:
    """By the run's `own` calibrators. A run that borrows the curve of all runs stands or falls with that.

    `fitted` counts the coefficients that the model fits.
    """
    if curve and not curve.rises:
        return CurveVerdict(Finding("curve", "fail", "The curve does not rise over its whole range."))
    borrows = not own and curve is not None and curve.source == "run"
    calibrators = [each for each in (of_all_runs if borrows else own) if each.level > 0]
    needed = limits.calibrator_levels or 0
    if limits.routine.own_curve and (borrows or not calibrators):
        return CurveVerdict(Finding("curve", "incomplete", "The run has no calibrators of its own."))
    if not calibrators:
        return CurveVerdict(None)

    share = limits.calibrator_share if limits.calibrators == "each" else USUAL_SHARE
    # Where every calibrator must pass, one that was left out for a stated reason could else never be left out.
    counting = [each for each in calibrators if share < 1 or each.record.left_out != "excluded"]
    tally = Tally.of((each.level, each.passes(pooled=borrows)) for each in counting)
    levels, made = tally.levels_reaching(0.5), len({each.level for each in calibrators})
    message = f"{tally.passing} of {counted(tally.total, 'calibrator')} passed."
    verdict: Verdict = "pass" if tally.passing == len(calibrators) else "warn"
    if all(each.limit is None for each in calibrators):
        verdict, message = "not_run", "The calibrators are not judged, since there is no limit for the bias."
    elif not tally.reaches(share):
        verdict, message = "fail", message + ("" if share == 1 else f" That is under {share_text(share)}.")
    elif len(levels) < min(needed, made) and limits.calibrators == "each":
        verdict, message = "fail", f"{message} They are at {counted(len(levels), 'level')}, and {needed} are needed."
    if limits.calibrators == "reported" and verdict != "not_run":
        verdict = "warn" if verdict == "fail" else "not_run"
        message += " The guideline does not judge calibrators."
    if limits.rse is not None and curve and curve.source != "study":
        rse = _relative_standard_error(calibrators, borrows, fitted)
        if rse is not None and not holds(rse, "at_most", limits.rse):
            figure, limit = quantity(rse, "%", PERCENT, (limits.rse,)), quantity(limits.rse, "%")
            verdict, message = "fail", f"{message} The relative standard error is {figure}, over {limit}."
    if verdict != "fail" and made < needed and limits.routine.own_curve:
        verdict, message = "incomplete", f"{message} The run has {counted(made, 'level')}, and needs {needed}."
    finding = Finding("curve", verdict, message + _shortcomings(calibrators, borrows))
    if not limits.routine.own_curve or not levels:
        return CurveVerdict(finding)
    passing = [each.record.nominal for each in calibrators if each.level in levels and each.passes()]
    ends = min(each.level for each in calibrators), max(each.level for each in calibrators)
    return CurveVerdict(finding, (min(passing), max(passing)), (levels[0] > ends[0], levels[-1] < ends[1]))


def _relative_standard_error(calibrators: Sequence[Calibrator], pooled: bool, fitted: int) -> float | None:
    """sqrt(sum(bias^2) / (n - p)) of the calibrators in the curve (40 CFR 136.6(b)(4)(x))."""
    errors = [each.pooled_bias if pooled else each.record.bias for each in calibrators if not each.record.left_out]
    squares = [error**2 for error in errors if error is not None]
    return math.sqrt(sum(squares) / (len(squares) - fitted)) if len(squares) > fitted else None


def doubt_of_the_unit(curve: CurveUsed | None, results: Sequence[Result], validated: AnalyteResult) -> Finding | None:
    """An export need not state its unit, but calibrators or QCs that all lie far from the study's give it away."""
    if curve is None or validated.calibration is None or curve.source == "study":
        qcs = [(qc.nominal, qc.loq, qc.uloq) for qc in results if qc.role == "qc" and qc.nominal and qc.loq and qc.uloq]
        if not qcs or any(loq / _FAR_OUTSIDE < nominal < uloq * _FAR_OUTSIDE for nominal, loq, uloq in qcs):
            return None
        nominals = listing([as_given(nominal, "") for nominal in sorted({qc[0] for qc in qcs})])
        span = f"{as_given(qcs[0][1], '')}-{as_given(qcs[0][2], validated.result_unit)}"
        return Finding("unit", "incomplete", f"The QCs are at {nominals}, far outside the range, {span}. {_STATE_UNIT}")
    (lowest, top), (usual_lowest, usual_top) = curve.range, validated.calibration.range
    shifts = [top / usual_top, *([lowest / usual_lowest] if lowest > 0 < usual_lowest else [])]
    if min(shifts) < _OTHER_UNIT and max(shifts) > 1 / _OTHER_UNIT:
        return None
    message = f"The top calibrator is {as_given(top, '')}, and the study's {as_given(usual_top, validated.unit)}."
    return Finding("unit", "incomplete", f"{message} {_STATE_UNIT}")


def _shortcomings(calibrators: Sequence[Calibrator], pooled: bool) -> str:
    """Each calibrator that does not pass, under what became of it."""
    headings = {
        "rejected": "Rejected, and the curve fitted again",
        "excluded": "Excluded",
        "lost": "With no response",
        None: "Outside the limit, and still in the curve",
    }
    names: dict[str | None, list[str]] = {why: [] for why in headings}
    for calibrator in (each for each in calibrators if not each.passes(pooled=pooled)):
        error, record = calibrator.pooled_bias if pooled else calibrator.record.bias, calibrator.record
        ends = signed_ends(calibrator.limit) if calibrator.limit else ()
        figure = "" if error is None else f" ({quantity(error, '%', SIGNED_PERCENT, ends)})"
        names[record.left_out].append(record.sample + figure)
    return "".join(f" {text}: {listing(names[why], MOST_NAMED)}." for why, text in headings.items() if names[why])
