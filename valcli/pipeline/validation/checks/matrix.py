"""The checks of matrix effect and recovery."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.checks.stored_and_diluted import group_check
from valcli.pipeline.validation.figures.experiments import MatrixLevel
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, at_which_level, compare, not_run
from valcli.spec.acceptance import CheckId, MatrixLots
from valcli.study.records import Study
from valcli.text import counted


def _matrix_effect(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.matrix_effect or limits.matrix_effect_optimal:
        yield from _ratio_checks(result, "matrix_effect", limits.matrix_effect, limits.matrix_effect_optimal)
    if limits.matrix_effect_cv is not None:
        yield from _between_lots(result, limits.matrix_effect_cv)
    if limits.matrix_lots:
        yield from _qcs_in_lots(result, limits.matrix_lots)


def _recovery(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if limit := result.method.acceptance.recovery:
        yield from _ratio_checks(result, "recovery", limit, None)


def _ratio_checks(
    result: AnalyteResult, id: CheckId, limit: tuple[float, float] | None, optimal: tuple[float, float] | None
) -> Iterator[Check]:
    """With no limit but an optimal range, the check can only warn."""
    name = "The matrix effect" if id == "matrix_effect" else "The recovery"
    if not result.matrix:
        yield not_run(id, name, result.reasons["matrix"])
    for level in result.matrix:
        subject = f"{name}{at_which_level(level.nominal, level.level, result.result_unit)}"
        check = _ratio(level, id, subject, limit or optimal or (0, 0), optimal if limit else None)
        yield check if limit else check.as_warning()


def _ratio(
    level: MatrixLevel, id: CheckId, subject: str, limit: tuple[float, float], optimal: tuple[float, float] | None
) -> Check:
    needed = ("neat", "post_spike") if id == "matrix_effect" else ("post_spike", level.before_extraction)
    if lost := [role for role in level.lost if role in needed]:
        message = f"{subject} fails: over a quarter of the {' and '.join(lost)} injections have no peak."
        return Check(id, level.nominal, None, [*limit], "fail", message, "between", "%")
    if (value := getattr(level, id)) is None:
        return not_run(id, subject, level.reasons[id], level.nominal)
    return compare(id, subject, value, "between", limit, nominal=level.nominal, optimal=optimal, source=(level, id))


def _between_lots(result: AnalyteResult, limit: float) -> Iterator[Check]:
    if not result.matrix:
        yield not_run("matrix_effect", "The CV of the matrix effect between lots", result.reasons["matrix"])
    for level in result.matrix:
        subject = (
            f"The CV of the matrix effect between lots{at_which_level(level.nominal, level.level, result.result_unit)}"
        )
        if level.lot_cv is None:
            yield not_run("matrix_effect", subject, level.reasons["lot_cv"], level.nominal)
        else:
            yield compare(
                "matrix_effect",
                subject,
                level.lot_cv,
                "at_most",
                limit,
                nominal=level.nominal,
                source=(level, "lot_cv"),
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
    ),
    CheckKind(
        "recovery",
        "Recovery",
        _recovery,
        Advice(
            "incomplete extraction, hydrolysis or derivatisation, or losses by evaporation or adsorption",
            "Spike before each step to find the loss. Add the internal standard before that step.",
        ),
    ),
)
