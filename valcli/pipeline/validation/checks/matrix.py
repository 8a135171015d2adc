"""The checks of matrix effect and recovery."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.checks.controls import qc_limit
from valcli.pipeline.validation.checks.stored_and_diluted import group_check
from valcli.pipeline.validation.figures.experiments import MatrixLevel
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, Source, at_which_level, compare, holds, limit_at, not_run
from valcli.spec.acceptance import CheckId, MatrixLots
from valcli.study.records import Study
from valcli.text import counted


def _matrix_effect(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    checks: list[Check] = []
    if limits.matrix_effect or limits.matrix_effect_optimal:
        checks += _ratio_checks(result, "matrix_effect", limits.matrix_effect, limits.matrix_effect_optimal)
    if limits.matrix_effect_cv is not None:
        checks += (check.as_part("cv") for check in _between_lots(result))
    if limits.matrix_effect_proof:
        _ask_for_proof(result, [check for check in checks if check.verdict == "fail" and check.source])
    yield from checks
    if limits.matrix_lots:
        yield from _qcs_in_lots(result, limits.matrix_lots)


def _ask_for_proof(result: AnalyteResult, past_limits: list[Check]) -> None:
    """A large matrix effect is no failure in itself: the LOQ must then hold in more lots (ANSI/ASB 036)."""
    needed, loq = result.method.acceptance.matrix_effect_proof or 0, result.detection.loq
    biases = (group.bias for group in result.lots if loq and group.nominal == loq and not group.lost)
    lots = sum(bias is not None and holds(bias, "within", qc_limit(result, "bias", loq)) for bias in biases)
    for check in past_limits:
        check.verdict = "warn" if lots >= needed else "incomplete"
        check.message += f" That needs QCs at the LOQ that pass in {counted(needed, 'lot')}: the study has {lots}."


def _recovery(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if limit := result.method.acceptance.recovery:
        yield from _ratio_checks(result, "recovery", limit, None)


def _judged_figures(result: AnalyteResult, level: MatrixLevel, id: CheckId) -> list[tuple[str, Source, str]]:
    """What a ratio is taken on, in words; the ratio; and the name of its CV between lots."""
    if id == "recovery" or result.method.acceptance.matrix_effect_on == "responses" or level.areas is None:
        return [("", (level, id), "lot_cv")]
    figures: list[tuple[str, Source, str]] = [(" on the analyte's area", (level.areas, id), "area_lot_cv")]
    if level.standard_matrix_effect is not None:
        figures.append((" on the internal standard's area", (level, "standard_matrix_effect"), "standard_lot_cv"))
    return figures


def _ratio_checks(
    result: AnalyteResult, id: CheckId, limit: tuple[float, float] | None, optimal: tuple[float, float] | None
) -> Iterator[Check]:
    """With no limit but an optimal range, the check can only warn."""
    name = "The matrix effect" if id == "matrix_effect" else "The recovery"
    if not result.matrix:
        yield not_run(id, name, result.reasons["matrix"])
    for level in result.matrix:
        for on, source, _ in _judged_figures(result, level, id):
            subject = f"{name}{on}{at_which_level(level.nominal, level.level, result.result_unit)}"
            check = _ratio(level, id, subject, source, limit or optimal or (0, 0), optimal if limit else None)
            yield check if limit or check.verdict == "not_run" else check.as_warning()


def _ratio(
    level: MatrixLevel,
    id: CheckId,
    subject: str,
    source: Source,
    limit: tuple[float, float],
    optimal: tuple[float, float] | None,
) -> Check:
    needed = ("neat", "post_spike") if id == "matrix_effect" else ("post_spike", level.before_extraction)
    if lost := [role for role in level.lost if role in needed]:
        message = f"{subject} fails: over a quarter of the {' and '.join(lost)} injections have no peak."
        return Check(id, level.nominal, None, [*limit], "fail", message, "between", "%")
    if (value := getattr(*source)) is None:
        return not_run(id, subject, level.reasons.get(id, "it needs areas"), level.nominal)
    return compare(id, subject, value, "between", limit, nominal=level.nominal, optimal=optimal, source=source)


def _between_lots(result: AnalyteResult) -> Iterator[Check]:
    if not result.matrix:
        yield not_run("matrix_effect", "The CV of the matrix effect between lots", result.reasons["matrix"])
    for level in result.matrix:
        limit = limit_at(result.method, "matrix_effect_cv", level.nominal) or 0.0
        for on, _, figure in _judged_figures(result, level, "matrix_effect"):
            where = at_which_level(level.nominal, level.level, result.result_unit)
            subject = f"The CV between lots of the matrix effect{on}{where}"
            if (cv := getattr(level, figure)) is None:
                yield not_run("matrix_effect", subject, level.reasons.get("lot_cv", "it needs areas"), level.nominal)
            else:
                yield compare(
                    "matrix_effect", subject, cv, "at_most", limit, nominal=level.nominal, source=(level, figure)
                )


def _qcs_in_lots(result: AnalyteResult, rule: MatrixLots) -> Iterator[Check]:
    lots = len({group.label for group in result.lots})
    if not lots:
        yield not_run("matrix_effect", "The matrix effect", "no QC names its lot of matrix")
    elif lots < rule.count:
        message = f"The QCs were made in {counted(lots, 'lot')} of matrix, under the least of {rule.count}."
        yield Check("matrix_effect", None, lots, rule.count, "incomplete", message, "at_least")
    for group in result.lots:
        for figure, limit in (("bias", rule.bias), ("cv", rule.cv)):
            if limit is not None:
                yield group_check(result, "matrix_effect", group, f"the QCs in lot {group.label}", figure, limit)


KINDS = (
    CheckKind(
        "matrix_effect",
        "Matrix effect",
        _matrix_effect,
        Advice(
            "matrix that elutes with the analyte and changes its ionisation, or active sites in a GC inlet",
            "Clean up or dilute the extract, shift the peak, or use a labelled internal standard that elutes with it.",
        ),
        limit_words={("within", "%"): "bias {} in each lot", ("at_most", "%"): "CV {}", ("at_least", ""): "{} lots"},
        settings=("matrix_effect", "matrix_effect_optimal", "matrix_effect_cv", "matrix_effect_on", "matrix_lots"),
    ),
    CheckKind(
        "recovery",
        "Recovery",
        _recovery,
        Advice(
            "incomplete extraction, hydrolysis or derivatisation, or losses by evaporation or adsorption",
            "Spike before each step to find the loss. Add the internal standard before that step.",
        ),
        settings=("recovery",),
    ),
)
