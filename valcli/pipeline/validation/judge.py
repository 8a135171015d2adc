"""All checks of an analyte, in their order, and the status that they give."""

from __future__ import annotations

from valcli.errors import Status
from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.validated_range import settle_range
from valcli.pipeline.verdicts import RAN, Check, not_run
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study


def judge(result: AnalyteResult, study: Study) -> None:
    """Fill in an analyte's checks, its validated range and its status. The LOQ's check needs the range first."""
    kinds = check_kinds()
    verdicts = {id: list(kind.rule(result, study)) for id, kind in kinds.items() if kind.bounds_range}
    settle_range(result, [check for checks in verdicts.values() for check in checks])
    verdicts |= {id: list(kind.rule(result, study)) for id, kind in kinds.items() if not kind.bounds_range}
    for id in result.method.require:
        verdicts[id] = _required(id, verdicts[id])
    result.checks = [check for id in kinds for check in verdicts[id]]
    result.failed = sorted({check.id for check in result.checks if check.verdict == "fail"})
    result.status = _status(result.checks)


def _required(id: CheckId, checks: list[Check]) -> list[Check]:
    """A required check that did not run makes the study incomplete."""
    checks = checks or [not_run(id, id, "no limit is set for it")]
    for check in checks:
        if check.verdict == "not_run":
            check.verdict, check.message = "incomplete", f"{check.message} The spec requires this check."
    return checks


def _status(checks: list[Check]) -> Status:
    verdicts = {check.verdict for check in checks}
    if "fail" in verdicts:
        return "fail"
    any_ran = any(check.verdict in RAN and check.id != "design" for check in checks)
    return "pass" if any_ran and "incomplete" not in verdicts else "incomplete"
