"""Each decision about an analyte in plain sentences, with its evidence."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from valcli.pipeline.validation.figures.calibration import Calibration, Test
from valcli.pipeline.validation.figures.detection import Detection
from valcli.pipeline.validation.lod_methods import LOD_METHODS
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation import statistics
from valcli.rounding import AS_GIVEN, LEVEL, P_VALUE, ROUGH, SPREAD, Digits, quantity, shown
from valcli.stats.models import model_named
from valcli.text import counted

_NO_CONTROLS = (
    "There are no QCs, so bias, precision and uncertainty come from the calibrators on their own curve. "
    "This leaves out what independent controls would show."
)
_SMALLEST_P = 0.0001

Sentences = Iterator[str]


def decisions(analyte: AnalyteResult) -> list[tuple[str, str]]:
    """Topics with their sentences. A topic of which there is nothing to say is left out."""
    topics = {
        "Response": _response,
        "Weight": _weight,
        "Model": _model,
        "LOD": _lod,
        "Range": _range,
        "Background": _background,
        "Results": _results,
        "Trueness": _trueness,
        "Uncertainty": _uncertainty,
        "Statistics by run": statistics.decision,
        "Matrix": _matrix,
    }
    return [(topic, text) for topic, sentences in topics.items() if (text := " ".join(sentences(analyte)))]


def range_text(ends: list[float] | None, unit: str | None) -> str:
    """`2 to 125 ng/mL`."""
    if not ends:
        return "none"
    top = quantity(ends[1], unit, LEVEL)
    return f"{top} alone" if ends[0] == ends[1] else f"{shown(ends[0], LEVEL)} to {top}"


def joined(items: Iterable[str], word: str = "and") -> str:
    """`a, b and c`."""
    *others, last = items
    return f"{', '.join(others)} {word} {last}" if others else last


def is_raw_signal(analyte: AnalyteResult) -> bool:
    """Whether the response is the peak's own area or height."""
    return bool((analyte.points.response == analyte.points.area).any()) and not analyte.internal_standard


def how_quantified(analyte: AnalyteResult) -> str:
    """Where the QCs' concentrations came from."""
    points = analyte.points
    measured = any(role == "qc" and y > 0 for role, y in zip(points.role, points.response.tolist(), strict=True))
    if measured and not analyte.calibration and all(level.mean is None for level in analyte.levels):
        return "compared by their responses"
    if analyte.method.use_exported_concentrations or not analyte.calibration or not measured:
        return "taken at the concentrations that the data give"
    calibrated = {day.run_name for level in analyte.calibrators for day in level.days}
    controlled = {day.run_name for level in analyte.levels for day in level.days}
    if analyte.method.calibration.scope == "pooled" or len(calibrated) == 1 or not calibrated & controlled:
        return "read off the curve of all calibrators"
    return "read off their own run's curve" + ("" if controlled <= calibrated else " where that run has one")


def _p(p: float | None, alpha: float) -> str:
    if p is None:
        return "no p"
    return f"p < {_SMALLEST_P}" if p < _SMALLEST_P <= alpha else f"p = {shown(p, P_VALUE, [alpha])}"


def _evidence(test: Test | None, alpha: float) -> str:
    if test is None or test.p is None:
        return "no test"
    return _p(test.p, alpha) if test.statistic is None else f"F = {shown(test.statistic, ROUGH)}, {_p(test.p, alpha)}"


def _why_not(what: str, reasons: dict[str, str], key: str) -> str:
    return f"{what}: {reasons[key]}." if reasons.get(key) else f"{what}."


def _response(analyte: AnalyteResult) -> Sentences:
    if not analyte.calibration:
        yield _why_not("There is no calibration curve", analyte.reasons, "calibration")
    elif analyte.internal_standard:
        yield f"The response is the ratio to the internal standard {analyte.internal_standard}."
    elif is_raw_signal(analyte):
        yield f"The response is the peak {analyte.method.measure}, with no internal standard."
    else:
        yield "The response is taken as the data give it."


def _weight(analyte: AnalyteResult) -> Sentences:
    if not (curve := analyte.calibration):
        return
    if curve.weight_basis == "model":
        yield f"The model {curve.model} leaves no weight to choose: it amounts to the weight {curve.weight}."
        return
    alpha = analyte.method.calibration.alpha
    yield _weight_basis(curve, _evidence(curve.tests.get("variance_ratio"), alpha))
    if curve.weight_basis in ("pinned", "likelihood"):
        yield f"The protocol's rule {_agreement(curve.protocol_weight, curve.weight)}."
    if curve.likelihood_weight and curve.weight_basis != "likelihood":
        yield f"The likelihood rule {_agreement(curve.likelihood_weight, curve.weight)}."
    if (levene := curve.tests.get("levene")) and levene.p is not None:
        finding = "finds" if levene.p < alpha else "does not find"
        yield f"Levene's test {finding} unequal variances ({_p(levene.p, alpha)})."


def _agreement(chosen: str, used: str) -> str:
    return "agrees" if chosen == used else f"would choose {chosen}"


def _weight_basis(curve: Calibration, ratio: str) -> str:
    def score(weight: str) -> str:
        value = curve.weight_scores.get(weight)
        return "none" if value is None else shown(value, ROUGH)

    other = "1/x" if curve.weight == "1/x^2" else "1/x^2"
    because = {
        "pinned": "the spec sets it",
        "equal_variances": f"the top level does not scatter significantly more than the lowest ({ratio})",
        "variance_scores": f"the top level scatters more than the lowest ({ratio}), and it evens out the levels' "
        f"variances better than {other} (score {score(curve.weight)} against {score(other)})",
        "likelihood": "the levels' variances are the most likely under it",
        "backcalc_errors": "its straight lines, one for each run, have the smallest back-calculation errors: "
        "the variances of the lowest and the top level could not be compared",
        "zero_level": "the fit includes a level of 0, at which 1/x and 1/x^2 are infinite",
    }
    return f"The weight is {curve.weight}, because {because[curve.weight_basis]}."


def _model(analyte: AnalyteResult) -> Sentences:
    if not (curve := analyte.calibration):
        return
    alpha, test = analyte.method.calibration.alpha, curve.tests.get("quadratic_term")
    tested = test is not None and test.p is not None
    significant = test is not None and test.p is not None and test.p < alpha
    finding = f"quadratic term {'is' if significant else 'is not'} significant ({_evidence(test, alpha)})"
    finding = finding if tested else "quadratic term could not be tested"
    if curve.model_basis == "quadratic_term":
        yield f"The curve is {curve.model}, because the {finding}."
    else:
        few = f"{counted(curve.levels, 'level')} cannot support a quadratic, which needs four"
        yield (
            f"The {'curve' if curve.model in ('linear', 'quadratic') else 'model'} is {curve.model}, because "
            f"{'the spec sets it' if curve.model_basis == 'pinned' else few}."
        )
        yield f"The {finding}."
    equation = model_named(curve.model).equation([shown(value, Digits(5)) for value in curve.coefficients])
    yield f"On {counted(curve.n, 'point')}, {equation}."
    if curve.rse is not None:
        yield f"Its relative standard error is {quantity(curve.rse, '%', SPREAD)}."
    if rejected := [f"{sample} ({run.run_name})" for run in curve.runs for sample in run.rejected]:
        yield f"Rejected for a bias past the limit, and left out of the curves and figures: {joined(rejected)}."
    if not curve.rises:
        turn = (
            "" if curve.turning_point is None else f": it turns at {quantity(curve.turning_point, analyte.unit, ROUGH)}"
        )
        yield f"It does not rise over the whole range{turn}."
    if curve.unreached:
        yield f"It never reaches the response of {counted(curve.unreached, 'calibrator')}."


def _lod(analyte: AnalyteResult) -> Sentences:
    detection, unit = analyte.detection, analyte.result_unit
    if detection.lod is None:
        yield _why_not("There is no LOD", detection.reasons, "lod")
        return
    method = LOD_METHODS[detection.method]
    yield f"The LOD is {quantity(detection.lod, unit, ROUGH)}, by {method.in_words}."
    if lods := [run.lod for run in detection.runs if run.lod is not None]:
        span = f"{shown(min(lods), ROUGH)} to {quantity(max(lods), unit, ROUGH)}"
        yield f"It is the mean of {counted(len(lods), 'run')}, each on its own line" + (
            f": {span}." if lods[1:] else "."
        )
    if detection.calculated_loq is not None:
        yield f"That method's calculated LOQ is {quantity(detection.calculated_loq, unit, ROUGH)}."
    if detection.decision_limit is not None:
        yield f"A result above the decision limit, {quantity(detection.decision_limit, unit, ROUGH)}, is a detection."
    if detection.levels_used:
        yield from _linear_segment(detection, unit, analyte.method.calibration.alpha)
    if method.from_scatter and detection.weight != "1":
        yield (
            "The blank's variance was not measured: by convention the weights are scaled to a mean of 1, "
            "which gives the blank the variance of a low calibrator."
        )
    if detection.cross_check is not None:
        yield f"As a cross-check, the lowest level's replicates give {quantity(detection.cross_check, unit, ROUGH)}."


def _linear_segment(detection: Detection, unit: str | None, alpha: float) -> Sentences:
    used = detection.levels_used or 0
    data = "LOD samples" if detection.data == "lod" else "calibrators"
    dropped = sorted((row for row in detection.by_levels if row.levels > used), key=lambda row: -row.levels)
    which = "the lowest" if dropped else "all"
    yield f"The line runs through {which} {used} levels of the {data}, with weight {detection.weight}."
    if dropped:
        levels = joined(f"{quantity(row.top, unit, LEVEL)} ({_p(row.p_quadratic, alpha)})" for row in dropped)
        yield f"It leaves out {levels}, because the curve bends significantly with {'them' if dropped[1:] else 'it'}."
    kept = next((row.p_quadratic for row in detection.by_levels if row.levels == used), None)
    if kept is not None and kept < alpha:
        why = "three levels are the least" if used <= 3 else "the spec keeps all levels"
        yield f"These levels still bend ({_p(kept, alpha)}), but {why}."


def _range(analyte: AnalyteResult) -> Sentences:
    span = range_text(analyte.detection.validated_range, analyte.result_unit)
    detection, unit = analyte.detection, analyte.result_unit
    levels = "QC" if analyte.levels_from == "qc" else "calibrator"
    if not detection.validated_range:
        yield _why_not("No range is validated, so there is no LOQ", detection.reasons, "loq")
    elif detection.range_basis == "no_limits":
        yield f"No limit was applied, so the range is the levels from the LOD up: {span}."
    else:
        yield f"The validated range is {span}: the longest run of {levels} levels that pass."
    if detection.loq is not None:
        limit = analyte.method.acceptance.loq
        yield f"The LOQ is its lowest level, {quantity(detection.loq, unit, LEVEL, [limit] if limit else [])}."
    if detection.profile_crossings:
        crossings = joined(quantity(at, unit, ROUGH) for at in detection.profile_crossings)
        yield f"The accuracy profile crosses its limit at {crossings}."


def _background(analyte: AnalyteResult) -> Sentences:
    if not (background := analyte.background):
        return
    if background.level is None:
        yield _why_not("No background is allowed for", background.reasons, "level")
    elif background.source == "blanks":
        yield f"The blanks hold {quantity(background.level, analyte.unit, ROUGH)} on average."
        yield "Each run's mean is taken off its QCs and unknowns, and the blanks' response off the spiked matrix."
    else:
        yield f"The calibrators' matrix holds a native level of {quantity(background.level, analyte.unit, ROUGH)}."
        yield "That of the curve in use is added to unknowns. QCs are judged on what was added to them."


def _results(analyte: AnalyteResult) -> Sentences:
    method = analyte.method
    if analyte.levels_from == "calibrator":
        yield _NO_CONTROLS
    elif analyte.levels_from == "qc":
        yield f"The QCs are {how_quantified(analyte)}."
    if analyte.levels_from == "qc" and method.surrogate:
        yield f"Each is corrected by the recovery of the surrogate {method.surrogate.compound} in its injection."
    points = analyte.points
    if (abs(points.weighed - points.nominal) > 0).any():
        yield (
            "Standards that were weighed anew are fitted at their own nominals, and scaled to their level's for "
            "its figures."
        )
    if in_lots := int((points.in_lots & points.judged).sum()):
        yield (
            f"Of the QCs, {in_lots} made in lots of matrix are judged lot by lot, and are not in their level's figures."
        )
    if in_small_runs := int((points.in_small_run & points.judged).sum()):
        yield f"Of the QCs, {in_small_runs} in runs with too few for accuracy and precision only accept their run."
    if points.is_repeat.any():
        yield "The mean of a preparation's repeat injections is one result."
    if preparation := method.preparation:
        factor = f"{shown(preparation.volume, AS_GIVEN)} / {shown(preparation.amount, AS_GIVEN)}"
        into = f", to give {analyte.result_unit}" if analyte.result_unit else ""
        yield f"Concentrations in the extract are multiplied by volume / amount, {factor}{into}."


def _trueness(analyte: AnalyteResult) -> Sentences:
    if not (line := analyte.trueness):
        if analyte.levels_from == "qc":
            yield _why_not("There is no trueness line", analyte.reasons, "trueness")
        return
    alpha = analyte.method.calibration.alpha
    for name, value, ideal, p, bias in (
        ("intercept", quantity(line.intercept, analyte.result_unit, ROUGH), 0, line.p_constant, "constant"),
        ("slope", shown(line.slope, ROUGH, [1]), 1, line.p_proportional, "proportional"),
    ):
        differs = p is not None and p < alpha
        finding = f"differs from {ideal}: a {bias} bias" if differs else f"does not differ significantly from {ideal}"
        yield f"The {name}, {value}, " + ("could not be tested." if p is None else f"{finding} ({_p(p, alpha)}).")
    if line.p_curvature is not None and line.p_curvature < alpha:
        yield f"The line bends ({_p(line.p_curvature, alpha)})."
    yield (
        "The results are corrected by this line, as the spec asks."
        if line.corrected
        else "The results are not corrected."
    )


def _uncertainty(analyte: AnalyteResult) -> Sentences:
    known = [(nominal, level.uncertainty) for nominal, level in analyte.levels_with_nominal if level.uncertainty]
    if not known:
        if analyte.levels:
            yield _why_not("There is no estimate of the uncertainty", analyte.levels[0].reasons, "uncertainty")
        return
    low, top = analyte.detection.validated_range or (0, 0)
    validated = [(nominal, uncertainty) for nominal, uncertainty in known if low <= nominal <= top]
    nominal, worst = max(validated or known, key=lambda pair: pair[1].expanded)
    result, limit = analyte.method.uncertainty, analyte.method.acceptance.uncertainty
    where = "in the validated range " if validated else ""
    days = f"each of {result.days} days" if result.days > 1 else "one day"
    mean = f"the mean of {counted(result.replicates, 'replicate')} on {days}"
    yield (
        f"For {'a single result' if result.replicates == result.days == 1 else mean}, the expanded uncertainty "
        f"{where}is largest at {quantity(nominal, analyte.result_unit, LEVEL)}: "
        f"{quantity(worst.expanded, '%', SPREAD, [limit] if limit else [])} with k = {worst.k:.2f}, "
        f"or {quantity(worst.expanded_k2, '%', SPREAD)} with k = 2."
    )


def _matrix(analyte: AnalyteResult) -> Sentences:
    names = {"calibrator": "calibrators", "qc": "QCs"}
    borrowed = analyte.method.matrix_sets.borrowed if analyte.matrix else {}
    yield from (f"The {names[role]} serve as the {matrix_set} set." for matrix_set, role in borrowed.items())
    stand_in = any(level.before_extraction == "calibrator" and level.recovery is not None for level in analyte.matrix)
    if stand_in and "pre_spike" not in borrowed:
        yield "Where no samples were spiked before extraction, the calibrators of that level stand in for them."
    if analyte.matrix and len(set(analyte.points.run.tolist())) > 1:
        yield "Each ratio uses the runs that hold both its sets, if there are any."
