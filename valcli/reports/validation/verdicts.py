"""The checks by their names, and what a reader is shown of their verdicts and limits."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check
from valcli.reports.document import Mark
from valcli.text import listing
from valcli.vocabulary import CheckId, Verdict

CHECK_NAMES: dict[CheckId, str] = {
    "calibration.fit": "Calibration fit",
    "calibration.backcalc": "Back-calculation",
    "accuracy.intraday": "Intra-day accuracy",
    "accuracy.interday": "Inter-day accuracy",
    "precision.intraday": "Intra-day precision",
    "precision.interday": "Inter-day precision",
    "qc.bias": "QC bias",
    "qc.repeatability": "QC repeatability",
    "qc.intermediate": "QC intermediate precision",
    "horrat": "HorRat",
    "profile": "Accuracy profile",
    "uncertainty": "Uncertainty",
    "loq": "LOQ",
    "lod.confirmed": "LOD confirmation",
    "matrix_effect": "Matrix effect",
    "recovery": "Recovery",
    "retention_time": "Retention time",
    "ion_ratio": "Ion ratio",
    "resolution": "Resolution",
    "selectivity": "Selectivity",
    "carryover": "Carry-over",
    "stability": "Stability",
    "dilution": "Dilution",
    "design": "Design",
}
CALIBRATOR_CHECKS: frozenset[CheckId] = frozenset(
    {"calibration.backcalc", "accuracy.intraday", "accuracy.interday", "precision.intraday", "precision.interday"}
)
QC_CHECKS: frozenset[CheckId] = frozenset({"qc.bias", "qc.repeatability", "qc.intermediate", "horrat"})
UNCERTAINTY_CHECKS: frozenset[CheckId] = frozenset({"profile", "uncertainty"})
WORST_FIRST: tuple[Verdict, ...] = ("fail", "incomplete", "warn", "not_run", "pass")
MARKS = {verdict: Mark(verdict) for verdict in WORST_FIRST}
PARTLY_RUN = Mark("not_run", "partly run")
NOT_JUDGED = Mark("not_run", "not judged")


def by_id(checks: Iterable[Check]) -> dict[CheckId, list[Check]]:
    """The checks of each kind, in the order in which they come."""
    kinds: dict[CheckId, list[Check]] = {}
    for check in checks:
        kinds.setdefault(check.id, []).append(check)
    return kinds


def overall(checks: Iterable[Check]) -> Mark | None:
    """One mark for several checks: the worst. It is a pass only if every one of them ran."""
    verdicts = {check.verdict for check in checks}
    if len(verdicts) == 1:
        return MARKS[verdicts.pop()]
    if verdicts == {"pass", "not_run"}:
        return PARTLY_RUN
    return next((MARKS[verdict] for verdict in WORST_FIRST if verdict in verdicts), None)


def level_marks(analyte: AnalyteResult, nominals: Sequence[float], kinds: frozenset[CheckId]) -> list[Mark]:
    """The verdict of these checks at each of these levels, which are in the result unit."""
    checks = [(check.nominal, check) for check in analyte.checks if check.id in kinds and check.nominal is not None]
    return [overall([check for at, check in checks if math.isclose(at, nominal)]) or NOT_JUDGED for nominal in nominals]


def limits_of(check: Check) -> list[float]:
    """The one or two ends of a check's limit."""
    return [] if check.limit is None else check.limit if isinstance(check.limit, list) else [check.limit]


def whom(names: Sequence[str], analytes: Sequence[AnalyteResult], most: int = 3) -> str:
    """Some of a study's analytes, in a few words."""
    return f"all {len(names)} analytes" if len(names) == len(analytes) > 1 else listing(names, most)
