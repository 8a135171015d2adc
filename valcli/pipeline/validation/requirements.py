"""How a study stands to each requirement of its guideline."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from operator import attrgetter

from valcli.pipeline.validation.check_kinds import CheckKind, check_kinds
from valcli.pipeline.validation.results import AnalyteResult, RequirementOutcome, RequirementStatus
from valcli.pipeline.verdicts import Check
from valcli.spec.acceptance import Acceptance
from valcli.spec.guidelines import Guideline
from valcli.spec.requirements import Requirement, Shown
from valcli.vocabulary import Verdict

_NAME, _NAME_AND_VERDICT = attrgetter("id", "_part"), attrgetter("id", "_part", "verdict")  # for each of many checks

# Whether an analyte has a figure that need only be reported, and where the reader finds it.
SHOWN: dict[Shown, tuple[Callable[[AnalyteResult], object], str]] = {
    "calibration": (lambda analyte: analyte.calibration, "curve"),
    "lod": (lambda analyte: analyte.detection.lod is not None, "LOD"),
    "loq": (
        lambda analyte: analyte.detection.loq is not None and analyte.detection.range_basis == "limits",
        "validated LOQ",
    ),
    "intervals": (
        lambda analyte: (
            analyte.levels_from == "qc"
            and all(level.bias_interval and level.rsd_r_interval for level in analyte.levels)
        ),
        "interval at each QC level",
    ),
    "matrix_effect": (
        lambda analyte: any(level.matrix_effect is not None for level in analyte.matrix),
        "matrix effect",
    ),
    "recovery": (lambda analyte: any(level.recovery is not None for level in analyte.matrix), "recovery"),
}


def cite_sections(checks: Sequence[Check], guideline: Guideline) -> None:
    """Give each check its section of the guideline, and say how that was checked."""
    rows, citations = guideline.rows, guideline.citations
    for check, name in zip(checks, map(_NAME, checks), strict=True):
        if (row := rows.get(name)) is not None:
            check.section, check.checked = citations[row]


def requirement_outcomes(analytes: Sequence[AnalyteResult], guideline: Guideline) -> list[RequirementOutcome]:
    """In the guideline's order. A requirement is met only if it is met for every analyte."""
    rows, verdicts = guideline.rows, [[set[Verdict]() for _ in analytes] for _ in guideline.requirements]
    for position, analyte in enumerate(analytes if rows else ()):
        for kind, part, verdict in set(map(_NAME_AND_VERDICT, analyte.checks)):
            if (row := rows.get((kind, part))) is not None:
                verdicts[row][position].add(verdict)
    limits = [*{id(analyte.method.acceptance): analyte.method.acceptance for analyte in analytes}.values()]
    return [
        _outcome(
            requirement,
            guideline.citations[row][1],
            analytes,
            verdicts[row],
            _own_limits(requirement, guideline, limits),
        )
        for row, requirement in enumerate(guideline.requirements)
    ]


def _outcome(
    requirement: Requirement,
    checked: str,
    analytes: Sequence[AnalyteResult],
    verdicts: list[set[Verdict]],
    own_limits: list[str],
) -> RequirementOutcome:
    failed, not_done, warned = [], [], []
    for analyte, own in zip(analytes, verdicts, strict=True) if requirement.checks or requirement.shows else ():
        is_shown = requirement.shows is None or SHOWN[requirement.shows][0](analyte)
        if "fail" in own:
            failed.append(analyte.title)
        elif not is_shown or own & {"not_run", "incomplete"} or (requirement.checks and not own):
            not_done.append(analyte.title)
        elif "warn" in own:
            warned.append(analyte.title)
    status: RequirementStatus = "failed" if failed else "not_done" if not_done else "met"
    status = status if requirement.checks or requirement.shows else "not_judged"
    return RequirementOutcome(
        requirement.section,
        requirement.rule,
        checked,
        status,
        [*requirement.checks],
        requirement.shows,
        own_limits,
        failed,
        not_done,
        warned,
    )


def kinds_of(names: Sequence[str]) -> Iterator[tuple[CheckKind, str]]:
    """The kind of each check that a requirement names, and the part of it, if any."""
    kinds = {str(id): kind for id, kind in check_kinds().items()}
    return ((kinds[id], part) for id, _, part in (name.partition("/") for name in names))


def _own_limits(requirement: Requirement, guideline: Guideline, in_force: Sequence[Acceptance]) -> list[str]:
    """The guideline's own settings of these checks that the spec has changed, for any analyte."""
    preset = guideline.acceptance
    keys = {key for kind, _ in kinds_of(requirement.checks) for key in kind.settings}
    stated = (key for key in keys if key.partition(".")[0] in preset.model_fields_set)
    return sorted(key for key in stated if any(_setting(limits, key) != _setting(preset, key) for limits in in_force))


def _setting(limits: Acceptance, key: str) -> object:
    section, _, inner = key.partition(".")
    return getattr(getattr(limits, section), inner, None) if inner else getattr(limits, section)
