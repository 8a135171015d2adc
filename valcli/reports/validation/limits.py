"""The limits that were applied, in words."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.results import StudyResult
from valcli.pipeline.verdicts import Bound, Check
from valcli.reports.document import Block, Column, Facts, Paragraph, Table
from valcli.reports.parts import NO_CLAIM_OF_COMPLIANCE
from valcli.reports.validation.verdicts import CHECK_NAMES, by_id, limits_of, whom
from valcli.rounding import AS_GIVEN, quantity, shown
from valcli.spec.acceptance import Acceptance
from valcli.vocabulary import CheckId

_OPENINGS = {"within": "±", "at_most": "at most ", "at_least": "at least "}
_OTHER_FIGURES: dict[tuple[CheckId, Bound | None, str], str] = {  # where a check's name does not say what is limited
    ("calibration.backcalc", "at_least", "%"): "{} of a run's calibrators",
    ("calibration.backcalc", "at_least", ""): "{} levels in a run",
    ("lod.confirmed", "at_least", ""): "S/N {}",
    ("selectivity", "at_most", ""): "S/N {}",
    ("selectivity", "at_most", "%"): "area {}",
    ("carryover", "at_most", ""): "S/N {}",
    ("carryover", "at_most", "%"): "area {}",
    ("matrix_effect", "within", "%"): "bias {} in each lot",
    ("matrix_effect", "at_most", "%"): "CV {}",
    ("matrix_effect", "at_least", ""): "{} lots",
    ("dilution", "at_most", "%"): "CV {}",
}


def limit_text(check: Check) -> str:
    """`±20%`, `S/N at most 3`, `85 to 115%`; nothing for a check that has no number."""
    return _limit_text(check.id, check.bound, check.unit, *limits_of(check))


@functools.lru_cache(maxsize=1024)
def _limit_text(kind: CheckId, bound: Bound | None, unit: str, *ends: float) -> str:
    if not ends:
        return ""
    opening = f"{shown(ends[0], AS_GIVEN)} to " if len(ends) == 2 else _OPENINGS.get(bound or "", "")
    return _OTHER_FIGURES.get((kind, bound, unit), "{}").format(opening + quantity(ends[-1], unit))


def limits_applied(result: StudyResult) -> Iterator[Block]:
    """Where the limits came from, how far they were checked, and what they were."""
    guideline = result.guideline
    yield Facts(
        [
            ("Guideline", guideline.name + (f": {guideline.title}" if guideline.title else "")),
            ("Source", f"{guideline.source} ({guideline.edition})"),
            ("Its numbers checked", guideline.checked),
            ("Set by the spec", ", ".join(guideline.overridden) or "no limits of its own"),
        ]
    )
    yield Paragraph(NO_CLAIM_OF_COMPLIANCE)
    rows = [[CHECK_NAMES[kind], text, whom(names, result.analytes)] for kind, text, names in limits_in_force(result)]
    if not rows:
        yield Paragraph("No limit was applied.")
    yield Table([Column("Check"), Column("Limit", prose=True), Column("For", prose=True)], rows)


def limits_in_force(result: StudyResult) -> Iterator[tuple[CheckId, str, list[str]]]:
    """Each limit by which a check was judged, with the analytes that it held for."""
    names: dict[CheckId, dict[str, list[str]]] = {kind: {} for kind in CHECK_NAMES if kind != "design"}
    for analyte in result.analytes:
        ran = (
            check for check in analyte.checks if check.verdict not in ("not_run", "incomplete") and check.id in names
        )
        for kind, checks in by_id(ran).items():
            blank = kind in ("selectivity", "carryover")
            for text in (_of_blanks if blank else _of_figures)(checks, analyte.method.acceptance):
                names[kind].setdefault(text, []).append(analyte.name)
    return ((kind, text, concerned) for kind, texts in names.items() for text, concerned in texts.items())


def _of_figures(checks: Sequence[Check], acceptance: Acceptance) -> Iterator[str]:
    """One text for each figure that these checks judge, such as a group's bias and its CV."""
    figures: dict[tuple[Bound | None, str], list[str]] = {}
    for check in checks:
        if text := limit_text(check):
            figures.setdefault((check.bound, check.unit), []).append(text)
    for (bound, _), (first, *others) in figures.items():
        if checks[0].id == "matrix_effect" and bound == "between" and not acceptance.matrix_effect:
            yield f"{first} (as a warning only)"
        elif set(others) <= {first}:
            yield first
        elif len(set(others)) == 1:
            yield f"{others[0]} ({first} at the lowest level)"
        else:
            yield f"from {first} to {others[-1]}, by level"


def _of_blanks(checks: Sequence[Check], acceptance: Acceptance) -> Iterator[str]:
    """A blank with no peak passes without a comparison, so these come from the settings."""
    kind, reference = checks[0].id, "the reporting limit" if acceptance.reporting_limit else "the lowest calibrator"
    area = acceptance.blank_area
    if area is None and acceptance.blank_internal_standard is None:  # a peak with no S/N goes by its area
        area = next((limits_of(check)[0] for check in checks if check.unit == "%" and check.limit), None)
    if acceptance.signal_to_noise is not None:
        yield _limit_text(kind, "at_most", "", acceptance.signal_to_noise)
    if area is not None:
        yield f"{_limit_text(kind, 'at_most', '%', area)} of {reference}"
    if acceptance.blank_internal_standard is not None:
        yield f"internal standard at most {quantity(acceptance.blank_internal_standard, '%')} of its usual area"
