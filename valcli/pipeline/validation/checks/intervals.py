"""HorRat, the accuracy profile and the uncertainty: on the QCs or, where there are none, on the calibrators."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.checks.controls import level_check
from valcli.pipeline.validation.figures.levels import Level
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Check,
    at_which_level,
    not_run,
)
from valcli.rounding import SIGNED_PERCENT, shown
from valcli.spec.acceptance import Acceptance
from valcli.study.records import Study

HORWITZ_PROFILE = 2 * 1.96  # times the Horwitz RSD: a HorRat of 2, at 95%
_WIDE_INTERVAL = Advice(
    "few days, a large spread between days, or a bias that is not corrected",
    "See in the uncertainty budget which source is the largest. More days narrow the interval most.",
)


def profile_limit(limits: Acceptance, level: Level) -> Figure:
    """In %. None if there is none, or if it is Horwitz's and the unit gives no mass fraction."""
    if isinstance(limits.profile, str):
        return None if level.horwitz is None else HORWITZ_PROFILE * level.horwitz
    return limits.profile


def _horrat(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if (limit := result.method.acceptance.horrat) is None:
        return
    if not result.levels:
        yield not_run("horrat", "HorRat", result.reasons["levels"])
    for level in result.levels:
        yield level_check(result, level, "horrat", "HorRat", "horrat_ip", level.horrat_ip, limit, unit="")


def _uncertainty(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if (limit := result.method.acceptance.uncertainty) is None:
        return
    if not result.levels:
        yield not_run("uncertainty", "The uncertainty", result.reasons["levels"])
    figure = result.method.acceptance.judged_uncertainty
    name = "The expanded uncertainty" + ", with k = 2," * (figure == "expanded_k2")
    for level in result.levels:
        value, source = getattr(level.uncertainty, figure, None), (level.uncertainty, figure)
        yield level_check(result, level, "uncertainty", name, "uncertainty", value, limit, source=source)


def _profile(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if result.method.acceptance.profile is None:
        return
    if not result.levels:
        yield not_run("profile", "The accuracy profile", result.reasons["levels"])
    yield from (_profile_at(result, level) for level in result.levels)


def _profile_at(result: AnalyteResult, level: Level) -> Check:
    limit = profile_limit(result.method.acceptance, level)
    if limit is None:
        subject = f"The accuracy profile{at_which_level(level.nominal, level.level, result.result_unit)}"
        return not_run("profile", subject, f"its limit is Horwitz's, and {level.reasons['horwitz']}", level.nominal)
    interval = level.profile
    value = max(interval.lower, interval.upper, key=abs) if interval else None
    source = interval, "lower" if interval and value == interval.lower else "upper"
    check = level_check(
        result,
        level,
        "profile",
        "The far end of the accuracy profile",
        "profile",
        value,
        limit,
        "within",
        source=source,
    )
    if interval and check.value is not None:
        lower, upper = (shown(end, SIGNED_PERCENT, [limit]) for end in (interval.lower, interval.upper))
        check.message += f" The interval runs from {lower}% to {upper}%."
    return check


KINDS = (
    CheckKind(
        "horrat",
        "HorRat",
        _horrat,
        Advice(
            "a preparation that is not under control, samples that are not homogeneous, or a level close to the LOD",
            "Check the unit first, since HorRat rests on it. Then see whether days or replicates differ more.",
        ),
        bounds_range=True,
        settings=("horrat",),
    ),
    CheckKind("profile", "Accuracy profile", _profile, _WIDE_INTERVAL, bounds_range=True, settings=("profile",)),
    CheckKind(
        "uncertainty",
        "Uncertainty",
        _uncertainty,
        _WIDE_INTERVAL,
        bounds_range=True,
        settings=("uncertainty", "uncertainty_k"),
    ),
)
