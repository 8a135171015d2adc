"""The checks of stability and of dilution integrity."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.figures.experiments import Group
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import (
    Check,
    Limit,
    as_given,
    at_which_level,
    compare_level,
    holds,
    limit_at,
    not_run,
)
from valcli.rounding import PERCENT, quantity
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study


def group_check(
    result: AnalyteResult, id: CheckId, group: Group, of: str, figure: str, limit: Limit, optimal: float | None = None
) -> Check:
    """A group's `bias` or `cv`. `of` names the group in the sentence."""
    where = at_which_level(group.nominal, group.level, result.result_unit)
    return compare_level(
        id,
        f"The {'bias' if figure == 'bias' else 'CV'} of {of}{where}",
        getattr(group, figure),
        "within" if figure == "bias" else "at_most",
        limit,
        nominal=group.nominal,
        level=group,
        figure=figure,
        optimal=optimal,
    )


def _stability(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    key = "cv" if limits.stability == "by_cv" else "bias"
    if getattr(limits, key) is None or limits.stability == "reported":
        return
    if all(group.against == "itself" for group in result.stability):
        yield not_run("stability", "Stability", result.reasons.get("stability", "there are only samples at time 0"))
    for group in (group for group in result.stability if group.against != "itself"):
        of = f'the stability samples "{group.label}"' + ("" if group.time is None else f" (time {group.time:g})")
        of += {"time 0": " against time 0", "QCs": " against their run's QCs"}.get(group.against, "")
        limit = limit_at(result.method, key, group.nominal) or 0.0
        check = group_check(result, "stability", group, of, "bias", limit, limits.bias_optimal)
        if key == "cv" and check.verdict == "pass":
            _hold_against_own_cv(result, group, check)
        yield check


def _hold_against_own_cv(result: AnalyteResult, group: Group, check: Check) -> None:
    """Regulation (EU) 2021/808, Annex I, 2.5, means the method's own CV.

    That only warns: where the runs agree, two means of five differ by one CV in a tenth of all stable samples.
    """
    known = [(nominal, level.cv) for nominal, level in result.levels_with_nominal if level.cv is not None]
    if not known or group.nominal is None or group.bias is None:
        return
    stored = group.nominal
    nominal, cv = min(known, key=lambda pair: max(pair[0] / stored, stored / pair[0]))
    if not holds(group.bias, "within", cv):
        own = f"{quantity(cv, '%', PERCENT)} at {as_given(nominal, result.result_unit)}"
        check.verdict, check.message = "warn", f"{check.message} But it is past the method's own CV, {own}."


def _dilution(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.bias is None or limits.stability == "reported":
        return
    if not result.dilution:
        yield not_run("dilution", "Dilution integrity", result.reasons["dilution"])
    for group in result.dilution:
        of = f"the {group.label}-fold dilution"
        yield group_check(
            result,
            "dilution",
            group,
            of,
            "bias",
            limit_at(result.method, "bias", group.nominal) or 0.0,
            limits.bias_optimal,
        )
        if (cv := limit_at(result.method, "cv", group.nominal)) is not None:
            yield group_check(result, "dilution", group, of, "cv", cv)


KINDS = (
    CheckKind(
        "stability",
        "Stability",
        _stability,
        Advice(
            "degradation, adsorption to the vial, or evaporation of the solvent",
            "Shorten the storage, or keep the samples colder or in the dark, and test again.",
        ),
        settings=("bias", "stability"),
    ),
    CheckKind(
        "dilution",
        "Dilution",
        _dilution,
        Advice(
            "a diluent unlike the matrix, pipetting of small volumes, or a wrong dilution factor",
            "Check the factor, and dilute with blank matrix in larger volumes.",
        ),
        limit_words={("at_most", "%"): "CV {}"},
        settings=("bias", "cv", "stability"),
    ),
)
