"""The checks of the QCs: bias, repeatability and intermediate precision."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.check_kinds import SCATTER_BETWEEN_DAYS, SCATTER_WITHIN_RUNS, Advice, CheckKind
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Bound,
    Check,
    Limit,
    Source,
    at_which_level,
    compare_level,
    limit_at,
    not_run,
    signed_ends,
    with_single_runs,
)
from valcli.spec.acceptance import CheckId
from valcli.spec.least_design import AT_A_LEVEL
from valcli.spec.levels import labelled
from valcli.study.records import Study
from valcli.vocabulary import Verdict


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


def qc_limit(result: AnalyteResult, key: str, nominal: Figure) -> Limit:
    """The limit of QCs at a nominal, with the allowance at the lowest level.

    If neither the data nor the spec has a calibrator, the lowest QC is taken to be at the lowest one.
    """
    allowance, is_lowest = result.method.acceptance.lowest_level, False
    if allowance and nominal is not None:
        listed = (level for level in labelled(result.spec.levels or ()).values() if level > 0)
        lowest = result.calibrators[0].nominal if result.calibrators else min(listed, default=None)
        if lowest is None or allowance.qcs == "lowest":
            is_lowest = nominal == result.levels[0].nominal
        else:
            is_lowest = nominal <= lowest * result.method.preparation_factor * AT_A_LEVEL
    return limit_at(result.method, key, nominal, is_lowest) or 0.0


def _bias(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.bias is None and not limits.qc_recovery:
        return
    if not _qc_levels(result):
        yield not_run("qc.bias", "The QCs' bias", "there are no QCs")
    undone = bool(
        result.trueness and result.trueness.corrected and (limits.qc_recovery or limits.qc_bias_of != "final")
    )
    for level in _qc_levels(result):
        check = _bias_at(result, level, undone)
        if not undone:  # the runs' own figures are those after the correction
            verdict: Verdict = "fail" if limits.qc_bias == "each_run" else "warn"
            check = with_single_runs(check, level.days, "bias", verdict, 100 if limits.qc_recovery else 0)
        yield check


def _bias_at(result: AnalyteResult, level: Level, undone: bool) -> Check:
    """A line fitted to the QCs returns them to 100% whatever their recovery, so `undone` goes back behind it."""
    limits, before, raw = result.method.acceptance, " before the correction" * undone, level.uncorrected
    if limits.qc_recovery:
        name, span = f"The QCs' mean recovery{before}", limits.qc_recovery
        return level_check(
            result, level, "qc.bias", name, "bias", raw.recovery, span, "between", source=(raw, "recovery")
        )
    limit, name, value = qc_limit(result, "bias", level.nominal), f"The QCs' bias{before}", level.bias
    source: Source | None = None
    if undone:
        value, source = raw.bias, (raw, "bias")
    elif limits.qc_figures == "intervals":
        name, value, (low, high) = "The far end of the 95% interval of the QCs' bias", None, signed_ends(limit)
        if interval := level.bias_interval:
            end = "lower" if interval.lower - low < high - interval.upper else "upper"
            value, source = getattr(interval, end), (interval, end)
    figure = "cv" if value is None and level.bias is not None else "bias"  # one result has a bias, but no interval
    return level_check(
        result, level, "qc.bias", name, figure, value, limit, "within", source=source, optimal=limits.bias_optimal
    )


def _rsd_check(
    result: AnalyteResult,
    level: Level,
    id: CheckId,
    name: str,
    figure: str,
    source: Source,
    optimal: float | None = None,
) -> Check:
    """`source` is the RSD that the limits name. Under `qc_figures: intervals`, it is that of the ANOVA's `figure`."""
    limit = qc_limit(result, "cv", level.nominal)
    if result.method.acceptance.qc_figures == "intervals":
        kind = "repeatability" if figure == "rsd_r" else "intermediate precision"
        name = f"The upper end of the 95% interval of the QCs' {kind} RSD"
        source = getattr(level, f"{figure}_interval"), "upper"
    value = getattr(*source) if source[0] else None
    optimal = optimal and optimal * signed_ends(limit)[1]
    return level_check(result, level, id, name, figure, value, limit, source=source, optimal=optimal)


def _repeatability(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.cv is None:
        return
    if not _qc_levels(result):
        yield not_run("qc.repeatability", "The QCs' repeatability", "there are no QCs")
    for level in _qc_levels(result):
        name = "The QCs' repeatability RSD"
        source: Source = level, "rsd_r"
        if limits.repeatability == "worst_run":
            worst = max((run for run in level.days if run.cv is not None), key=lambda run: run.cv or 0, default=None)
            name, source = "The QCs' CV in the worst run", (worst, "cv")
        check = _rsd_check(result, level, "qc.repeatability", name, "rsd_r", source, limits.repeatability_optimal)
        yield with_single_runs(check, level.days, "cv", "warn")


def _intermediate_precision(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.cv is None:
        return
    if not _qc_levels(result):
        yield not_run("qc.intermediate", "The QCs' intermediate precision", "there are no QCs")
    for level in _qc_levels(result):
        name = "The QCs' intermediate precision RSD"
        source: Source = level, "rsd_ip"
        if limits.intermediate == "plain":
            name, source = "The QCs' CV over all runs", (level if len(level.days) > 1 else None, "cv")
        yield _rsd_check(result, level, "qc.intermediate", name, "rsd_ip", source)


KINDS = (
    CheckKind(
        "qc.bias",
        "QC bias",
        _bias,
        Advice(
            "QCs and calibrators from stocks that disagree, losses in extraction, or a matrix unlike the calibrators'",
            "Compare the stocks and calibrate in matrix. Where the guideline allows it, a steady bias can be "
            "corrected with trueness.correct.",
        ),
        bounds_range=True,
        settings=("bias", "qc_recovery", "lowest_level.bias", "qc_bias_of", "qc_figures"),
    ),
    CheckKind(
        "qc.repeatability",
        "QC repeatability",
        _repeatability,
        SCATTER_WITHIN_RUNS,
        bounds_range=True,
        settings=("cv", "lowest_level.cv", "repeatability", "qc_figures"),
    ),
    CheckKind(
        "qc.intermediate",
        "QC intermediate precision",
        _intermediate_precision,
        SCATTER_BETWEEN_DAYS,
        bounds_range=True,
        settings=("cv", "lowest_level.cv", "intermediate", "qc_figures"),
    ),
)
