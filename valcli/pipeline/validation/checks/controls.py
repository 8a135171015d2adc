"""The checks of the final results: QCs, the figures of each level, stability and dilution."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.figures.experiments import Group
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, Limit, as_given, at_level, compare_level, not_run, with_single_days
from valcli.rounding import SIGNED_PERCENT, shown
from valcli.spec.acceptance import Acceptance
from valcli.vocabulary import CheckId

HORWITZ_PROFILE = 2 * 1.96  # times the Horwitz RSD: a HorRat of 2, at 95%


def _of_level(
    result: AnalyteResult,
    level: Level,
    id: CheckId,
    name: str,
    figure: str,
    value: Figure,
    limit: Limit,
    bound: Bound = "at_most",
    optimal: float | None = None,
    unit: str = "%",
) -> Check:
    return compare_level(
        id,
        f"{name} at {as_given(level.nominal, result.result_unit)}",
        value,
        bound,
        limit,
        nominal=level.nominal,
        lost=level.lost,
        injected=level.injected,
        reason=level.reasons.get(figure, ""),
        optimal=optimal,
        unit=unit,
    )


def control_checks(result: AnalyteResult) -> Iterator[Check]:
    """Bias, repeatability and intermediate precision of the QCs."""
    limits = result.method.acceptance
    levels = result.levels if result.levels_from == "qc" else []
    if limits.bias is not None or limits.qc_recovery:
        yield from [_qc_bias(result, level, not i) for i, level in enumerate(levels)] or [
            not_run("qc.bias", "The QCs' bias", "there are no QCs")
        ]
    if limits.cv is None:
        return
    if not levels:
        yield not_run("qc.repeatability", "The QCs' repeatability", "there are no QCs")
        yield not_run("qc.intermediate", "The QCs' intermediate precision", "there are no QCs")
    for position, level in enumerate(levels):
        limit = at_level(limits, "cv", position == 0) or 0.0
        name, value = "The QCs' repeatability RSD", level.rsd_r
        if limits.repeatability == "worst_run":
            name, value = (
                "The QCs' CV in the worst run",
                max((d.cv for d in level.days if d.cv is not None), default=None),
            )
        yield _of_level(result, level, "qc.repeatability", name, "rsd_r", value, limit)
        name, value = "The QCs' intermediate precision RSD", level.rsd_ip
        if limits.intermediate == "plain":
            name, value = "The QCs' CV over all runs", level.cv if len(level.days) > 1 else None
        yield _of_level(result, level, "qc.intermediate", name, "rsd_ip", value, limit)


def _qc_bias(result: AnalyteResult, level: Level, lowest: bool) -> Check:
    limits = result.method.acceptance
    offset = 100 if limits.qc_recovery else 0
    value = None if level.bias is None else level.bias + offset
    if limits.qc_recovery:
        check = _of_level(
            result, level, "qc.bias", "The QCs' mean recovery", "bias", value, limits.qc_recovery, "between"
        )
    else:
        limit = at_level(limits, "bias", lowest) or 0.0
        check = _of_level(
            result, level, "qc.bias", "The QCs' bias", "bias", value, limit, "within", limits.bias_optimal
        )
    by_day = [(day.day, day.bias + offset) for day in level.days if day.bias is not None]
    return with_single_days(check, by_day, "fail" if limits.qc_bias == "each_run" else "warn")


def profile_limit(limits: Acceptance, level: Level) -> Figure:
    """In %. None if there is none, or if it is Horwitz's and the unit gives no mass fraction."""
    if isinstance(limits.profile, str):
        return None if level.horwitz is None else HORWITZ_PROFILE * level.horwitz
    return limits.profile


def level_checks(result: AnalyteResult) -> Iterator[Check]:
    """HorRat, the accuracy profile and the uncertainty, on the QCs or else on the calibrators."""
    limits = result.method.acceptance
    names: dict[CheckId, str] = {
        "horrat": "HorRat",
        "profile": "The accuracy profile",
        "uncertainty": "The uncertainty",
    }
    if not result.levels:
        yield from (not_run(id, name, result.reasons["levels"]) for id, name in names.items() if getattr(limits, id))
    for level in result.levels:
        if limits.horrat is not None:
            yield _of_level(result, level, "horrat", "HorRat", "horrat_ip", level.horrat_ip, limits.horrat, unit="")
        if limits.profile is not None:
            yield _profile(result, level)
        if limits.uncertainty is not None:
            value = level.uncertainty.expanded if level.uncertainty else None
            name = "The expanded uncertainty"
            yield _of_level(result, level, "uncertainty", name, "uncertainty", value, limits.uncertainty)


def _profile(result: AnalyteResult, level: Level) -> Check:
    limit = profile_limit(result.method.acceptance, level)
    if limit is None:
        subject = f"The accuracy profile at {as_given(level.nominal, result.result_unit)}"
        return not_run("profile", subject, f"its limit is Horwitz's, and {level.reasons['horwitz']}", level.nominal)
    interval = level.profile
    value = max(interval.lower, interval.upper, key=abs) if interval else None
    check = _of_level(
        result, level, "profile", "The far end of the accuracy profile", "profile", value, limit, "within"
    )
    if interval and check.value is not None:
        lower, upper = (shown(end, SIGNED_PERCENT, [limit]) for end in (interval.lower, interval.upper))
        check.message += f" The interval runs from {lower}% to {upper}%."
    return check


def group_check(
    result: AnalyteResult, id: CheckId, group: Group, of: str, figure: str, limit: float, optimal: float | None = None
) -> Check:
    """A group's `bias` or `cv`. `of` names the group in the sentence."""
    return compare_level(
        id,
        f"The {'bias' if figure == 'bias' else 'CV'} of {of} at {as_given(group.nominal, result.result_unit)}",
        getattr(group, figure),
        "within" if figure == "bias" else "at_most",
        limit,
        nominal=group.nominal,
        lost=group.lost,
        injected=group.n + group.lost,
        reason="it has one result" if group.n else "it has no result",
        optimal=optimal,
    )


def stability_checks(result: AnalyteResult) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.bias is None or limits.stability == "reported":
        return
    if not result.stability:
        yield not_run("stability", "Stability", result.reasons["stability"])
    for group in result.stability:
        of = f'the stability samples "{group.label}"' + ("" if group.time is None else f" (time {group.time:g})")
        yield group_check(result, "stability", group, of, "bias", limits.bias, limits.bias_optimal)


def dilution_checks(result: AnalyteResult) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.bias is None or limits.stability == "reported":
        return
    if not result.dilution:
        yield not_run("dilution", "Dilution integrity", result.reasons["dilution"])
    for group in result.dilution:
        of = f"the {group.label}-fold dilution"
        yield group_check(result, "dilution", group, of, "bias", limits.bias, limits.bias_optimal)
        if limits.cv is not None:
            yield group_check(result, "dilution", group, of, "cv", limits.cv)
