"""The checks that there is no peak where none should be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.checks.identity import worst_injection
from valcli.pipeline.validation.figures.identity import Blanks
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, as_given, limit_in_words, not_run
from valcli.rounding import quantity
from valcli.spec.acceptance import Acceptance, CheckId
from valcli.study.records import Study
from valcli.text import counted

BLANK_AREA = 20.0  # % of the lowest calibrator, for peaks with no S/N
_LIMIT_WORDS: dict[tuple[Bound | None, str], str] = {("at_most", ""): "S/N {}", ("at_most", "%"): "area {}"}


def _blanks(id: CheckId, name: str, noun: str, stage: str, result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if (limits.signal_to_noise, limits.blank_area, limits.blank_internal_standard) == (None, None, None):
        return
    if (blanks := getattr(result, stage)) is None:
        yield not_run(id, name, result.reasons[stage])
        return
    yield from _peaks_in_blanks(result, id, name, noun, blanks)
    if limits.blank_internal_standard is not None and blanks.internal_standard:
        at_lowest = id == "selectivity" and limits.blank_reference == "run"
        reference = "the lowest calibrator's" if at_lowest else "the calibrators'"
        subject = f"The largest internal standard peak of a {noun}, against {reference}"
        yield worst_injection(id, subject, blanks.internal_standard, "at_most", limits.blank_internal_standard)
    elif limits.blank_internal_standard is not None and blanks.zero_samples == blanks.n:
        reason = f"every {noun} was made with it; add one without"
        yield not_run(id, f"{name} of the internal standard", reason).as_warning()


def _peaks_in_blanks(result: AnalyteResult, id: CheckId, name: str, noun: str, blanks: Blanks) -> Iterator[Check]:
    limits = result.method.acceptance
    if not blanks.peaks:
        yield Check(id, None, None, None, "pass", f"No peak was found in {counted(blanks.n, noun)}.")
        return
    if id == "selectivity" and result.method.background:
        reason = "the blanks hold the analyte, which the spec allows for with background"
        yield not_run(id, name, reason).as_warning()
        return
    if limits.signal_to_noise is not None and blanks.signal_to_noise:
        subject = f"The largest S/N of a {noun}"
        yield worst_injection(id, subject, blanks.signal_to_noise, "at_most", limits.signal_to_noise, "")
    by_area = limits.blank_area is not None
    if not by_area and not (limits.signal_to_noise is not None and blanks.peaks_without_sn):
        return
    if (worst := blanks.area if by_area else blanks.area_without_sn) is None:
        yield not_run(id, name, f"a {noun} has a peak, but there is no calibrator area to hold it against")
        return
    reference = "its run's lowest calibrator" if limits.blank_reference == "run" else "the lowest calibrator"
    if limits.reporting_limit and blanks.of_reporting_limit:
        reference = f"the reporting limit of {as_given(limits.reporting_limit, result.result_unit)}"
        worst = blanks.of_reporting_limit
    limit = BLANK_AREA if limits.blank_area is None else limits.blank_area
    yield worst_injection(id, f"The largest peak of a {noun}, against {reference}", worst, "at_most", limit)


def _limits_applied(checks: Sequence[Check], acceptance: Acceptance) -> Iterator[str]:
    """A blank with no peak passes without a comparison, so these come from the settings."""
    area, reference = (
        acceptance.blank_area,
        "the reporting limit" if acceptance.reporting_limit else "the lowest calibrator",
    )
    if area is None and acceptance.blank_internal_standard is None:  # a peak with no S/N goes by its area
        area = next((check.ends[0] for check in checks if check.unit == "%" and check.limit), None)
    if acceptance.signal_to_noise is not None:
        yield f"S/N {limit_in_words('at_most', '', acceptance.signal_to_noise)}"
    if area is not None:
        yield f"area {limit_in_words('at_most', '%', area)} of {reference}"
    if acceptance.blank_internal_standard is not None:
        yield f"internal standard at most {quantity(acceptance.blank_internal_standard, '%')} of its usual area"


KINDS = (
    CheckKind(
        "selectivity",
        "Selectivity",
        partial(_blanks, "selectivity", "Selectivity", "blank", "blanks"),
        Advice(
            "blank matrix that holds the analyte, contaminated reagents, or an interference on the same ion",
            "Run a reagent blank and other lots of matrix to tell these apart, or choose another ion.",
        ),
        limit_words=_LIMIT_WORDS,
        limits_applied=_limits_applied,
        settings=("blank_area", "blank_internal_standard", "blank_reference", "signal_to_noise"),
    ),
    CheckKind(
        "carryover",
        "Carry-over",
        partial(_blanks, "carryover", "Carry-over", "carry-over blank", "carryover"),
        Advice(
            "residue in the syringe, needle, liner or valve after a high standard",
            "Use more or stronger washes, run a blank after high samples, or lower the top level.",
        ),
        limit_words=_LIMIT_WORDS,
        limits_applied=_limits_applied,
        settings=("blank_area", "blank_internal_standard", "blank_reference", "signal_to_noise"),
    ),
)
