"""The checks of the QCs: bias, repeatability and intermediate precision."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.check_kinds import SCATTER_BETWEEN_DAYS, SCATTER_WITHIN_RUNS, Advice, CheckKind
from valcli.pipeline.validation.checks.lots import without_lots
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Bound,
    Check,
    Limit,
    Source,
    at_level,
    at_which_level,
    compare_level,
    not_run,
    with_single_runs,
)
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study


def level_check(
    result: AnalyteResult,
    level: Level,
    id: CheckId,
    name: str,
    figure: str,
    value: Figure,
    limit: Limit,
    bound: Bound = "at_most",
    *,
    source: Source | None = None,
    optimal: float | None = None,
    unit: str = "%",
) -> Check:
    """A figure of one level of the final results against its limit. `name` starts the sentence."""
    subject = f"{name}{at_which_level(level.nominal, level.level, result.result_unit)}"
    return compare_level(
        id,
        subject,
        value,
        bound,
        limit,
        nominal=level.nominal,
        level=level,
        figure=figure,
        source=source,
        optimal=optimal,
        unit=unit,
    )


def _qc_levels(result: AnalyteResult) -> list[Level]:
    return result.levels if result.levels_from == "qc" else []


def _bias(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.bias is None and not limits.qc_recovery:
        return
    if not _qc_levels(result):
        yield not_run("qc.bias", "The QCs' bias", "there are no QCs")
    offset = 100 if limits.qc_recovery else 0
    for position, level in enumerate(_qc_levels(result)):
        value = None if level.bias is None else level.bias + offset
        if limits.qc_recovery:
            check = level_check(
                result, level, "qc.bias", "The QCs' mean recovery", "bias", value, limits.qc_recovery, "between"
            )
        else:
            limit = at_level(limits, "bias", position == 0 and level.nominal is not None) or 0.0
            check = level_check(
                result, level, "qc.bias", "The QCs' bias", "bias", value, limit, "within", optimal=limits.bias_optimal
            )
        yield with_single_runs(check, level.days, "bias", "fail" if limits.qc_bias == "each_run" else "warn", offset)
    yield from without_lots("qc.bias", result, study)


def _repeatability(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.cv is None:
        return
    if not _qc_levels(result):
        yield not_run("qc.repeatability", "The QCs' repeatability", "there are no QCs")
    for position, level in enumerate(_qc_levels(result)):
        name, value, source = "The QCs' repeatability RSD", level.rsd_r, None
        if limits.repeatability == "worst_run":
            worst = max((run for run in level.days if run.cv is not None), key=lambda run: run.cv or 0, default=None)
            name, value, source = "The QCs' CV in the worst run", worst.cv if worst else None, (worst, "cv")
        limit = at_level(limits, "cv", position == 0 and level.nominal is not None) or 0.0
        yield level_check(result, level, "qc.repeatability", name, "rsd_r", value, limit, source=source)
    yield from without_lots("qc.repeatability", result, study)


def _intermediate_precision(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.cv is None:
        return
    if not _qc_levels(result):
        yield not_run("qc.intermediate", "The QCs' intermediate precision", "there are no QCs")
    for position, level in enumerate(_qc_levels(result)):
        name, value, source = "The QCs' intermediate precision RSD", level.rsd_ip, None
        if limits.intermediate == "plain":
            name, value, source = "The QCs' CV over all runs", level.cv if len(level.days) > 1 else None, (level, "cv")
        limit = at_level(limits, "cv", position == 0 and level.nominal is not None) or 0.0
        yield level_check(result, level, "qc.intermediate", name, "rsd_ip", value, limit, source=source)
    yield from without_lots("qc.intermediate", result, study)


KINDS = (
    CheckKind(
        "qc.bias",
        "QC bias",
        _bias,
        Advice(
            "QCs and calibrators from stocks that disagree, losses in extraction, or a matrix unlike the calibrators'",
            "Compare the stocks and calibrate in matrix. A steady bias can be corrected with trueness.correct.",
        ),
        bounds_range=True,
    ),
    CheckKind("qc.repeatability", "QC repeatability", _repeatability, SCATTER_WITHIN_RUNS, bounds_range=True),
    CheckKind(
        "qc.intermediate", "QC intermediate precision", _intermediate_precision, SCATTER_BETWEEN_DAYS, bounds_range=True
    ),
)
