"""All checks of an analyte, in their order, and the status that they give."""

from __future__ import annotations

from collections.abc import Mapping

from valcli.errors import Status
from valcli.pipeline.validation.check_kinds import check_kinds
from valcli.pipeline.validation.decision import decision_of
from valcli.pipeline.validation.requirements import cite_sections
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.run_counts import count_runs
from valcli.pipeline.validation.validated_range import settle_range
from valcli.pipeline.verdicts import RAN, Check, not_run
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study
from valcli.text import listing


def judge(result: AnalyteResult, study: Study) -> None:
    """Fill in an analyte's checks, its validated range and its status. The LOQ's check needs the range first."""
    kinds, guideline = check_kinds(), study.spec.guideline.value
    count_runs(result, study)
    result.decision = decision_of(result)
    verdicts = {id: list(kind.rule(result, study)) for id, kind in kinds.items() if kind.bounds_range}
    settle_range(result, [check for checks in verdicts.values() for check in checks])
    verdicts |= {id: list(kind.rule(result, study)) for id, kind in kinds.items() if not kind.bounds_range}
    is_stated = "require" in study.spec.model.model_fields_set or "require" in result.spec.entry.model_fields_set
    why = "The spec requires this check." if is_stated else f"{guideline.name} asks for it; to waive that, set require."
    for id in result.method.require:
        verdicts[id] = _required(id, verdicts[id], why)
    if not is_stated and not result.method.require:
        _warn_of_missing_experiments(result, verdicts, study)
    result.checks = [check for id in kinds for check in verdicts[id]]
    cite_sections(result.checks, guideline)
    result.failed = sorted({check.id for check in result.checks if check.verdict == "fail"})
    result.status = _status(result.checks)


def _required(id: CheckId, checks: list[Check], why: str) -> list[Check]:
    """A required check that did not run makes the study incomplete."""
    checks = checks or [not_run(id, check_kinds()[id].name, "no limit is set for it")]
    for check in checks:
        if check.verdict == "not_run" and not check.only_warns:
            check.verdict, check.message = "incomplete", f"{check.message} {why}"
    return checks


def _warn_of_missing_experiments(result: AnalyteResult, verdicts: Mapping[CheckId, list[Check]], study: Study) -> None:
    """What a spec of version 2 would require."""
    guideline, lacking = study.spec.guideline.value, list[str]()
    for id in guideline.require:
        skipped = [check for check in verdicts[id] if check.verdict == "not_run" and not check.only_warns]
        if id == "design":
            subjects = (check.message.partition(" was not judged")[0] for check in skipped)
            lacking += [subject[0].lower() + subject[1:] for subject in subjects]
        elif skipped:
            name = check_kinds()[id].name
            lacking.append((name if name[1].isupper() else name.lower()) + " in part" * (skipped != verdicts[id]))
    if lacking:
        result.warnings.append(
            f"{guideline.name} asks for what this study lacks: {listing(lacking, len(lacking))}. That leaves the "
            "verdict as it is; with version: 2 in the spec, the study is incomplete without it."
        )


def _status(checks: list[Check]) -> Status:
    verdicts = {check.verdict for check in checks}
    if "fail" in verdicts:
        return "fail"
    any_ran = any(check.verdict in RAN and check.id != "design" for check in checks)
    return "pass" if any_ran and "incomplete" not in verdicts else "incomplete"
