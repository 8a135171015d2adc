"""All checks of an analyte, in their order, and the status that they give."""

from __future__ import annotations

from valcli.errors import Status
from valcli.pipeline.validation.checks.calibrators import calibrator_checks, fit_check
from valcli.pipeline.validation.checks.controls import control_checks, dilution_checks, level_checks, stability_checks
from valcli.pipeline.validation.checks.design import design_checks
from valcli.pipeline.validation.checks.identity import blank_checks, confirmation_checks, identity_checks
from valcli.pipeline.validation.checks.lots import checks_without_lots
from valcli.pipeline.validation.checks.matrix import matrix_checks
from valcli.pipeline.validation.checks.validated_range import loq_checks, settle_range
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import RAN, Check, not_run
from valcli.spec.study import AnalyteSpec
from valcli.study.records import Study
from valcli.vocabulary import CHECK_IDS, CheckId

_ORDER = {check: position for position, check in enumerate(CHECK_IDS)}


def judge(result: AnalyteResult, spec: AnalyteSpec, study: Study) -> None:
    """Fill in an analyte's checks, its validated range and its status."""
    per_level = [
        *calibrator_checks(result, study.days),
        *control_checks(result),
        *checks_without_lots(result, study),
        *level_checks(result),
    ]
    settle_range(result, per_level)
    checks = [
        *fit_check(result),
        *per_level,
        *loq_checks(result),
        *confirmation_checks(result),
        *matrix_checks(result),
        *identity_checks(result),
        *blank_checks(result),
        *stability_checks(result),
        *dilution_checks(result),
        *design_checks(result.points.role, result.points.nominal, result.points.day, spec, study),
    ]
    result.checks = sorted(_with_required(checks, result.method.require), key=lambda check: _ORDER[check.id])
    result.failed = sorted({check.id for check in result.checks if check.verdict == "fail"})
    result.status = _status(result.checks)


def _with_required(checks: list[Check], required: tuple[CheckId, ...]) -> list[Check]:
    in_force = {check.id for check in checks}
    checks += [not_run(id, id, "no limit is set for it") for id in dict.fromkeys(required) if id not in in_force]
    for check in checks:
        if check.verdict == "not_run" and check.id in required:
            check.verdict, check.message = "incomplete", f"{check.message} The spec requires this check."
    return checks


def _status(checks: list[Check]) -> Status:
    verdicts = {check.verdict for check in checks}
    if "fail" in verdicts:
        return "fail"
    any_ran = any(check.verdict in RAN and check.id != "design" for check in checks)
    return "pass" if any_ran and "incomplete" not in verdicts else "incomplete"
