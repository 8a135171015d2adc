"""The checks that a peak is the analyte's, and that there is none where none should be."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.figures.identity import Blanks, Extreme
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, as_given, compare, not_run
from valcli.text import counted, listing
from valcli.vocabulary import CheckId

BLANK_AREA = 20.0  # % of the lowest calibrator, for peaks with no S/N
CONFIRMING_SN = 3.0  # under a guideline that judges blanks by area


def _worst(id: CheckId, name: str, worst: Extreme, bound: Bound, limit: float, unit: str = "%") -> Check:
    subject = f"{name}, in {worst.sample} on day {worst.day},"
    return compare(id, subject, worst.value, bound, limit, unit=unit)


def identity_checks(result: AnalyteResult) -> Iterator[Check]:
    limits, identity = result.method.acceptance, result.identity
    for limit, worst, unit in (
        (limits.retention_time, identity.retention_time, "%"),
        (limits.retention_time_minutes, identity.retention_time_minutes, "min"),
    ):
        if limit is not None and worst:
            yield _worst("retention_time", "The largest shift in retention time", worst, "within", limit, unit)
        elif limit is not None:
            yield not_run("retention_time", "The retention time", identity.reasons["retention_time"])
    if limits.ion_ratio is not None:
        yield from _ion_ratio(result, limits.ion_ratio)
    if limits.resolution is not None:
        for pair in result.resolution:
            subject = f"The resolution from {pair.neighbour}"
            yield compare("resolution", subject, pair.resolution, "at_least", limits.resolution, unit="")
        if not result.resolution:
            yield not_run("resolution", "The resolution", "it has no neighbour with retention times and peak widths")


def _ion_ratio(result: AnalyteResult, limit: float) -> Iterator[Check]:
    identity = result.identity
    if missing := identity.missing_qualifiers:
        message = (
            f"A qualifier is missing beside the quantifier in {counted(len(missing), 'injection')}: {listing(missing)}."
        )
        yield Check("ion_ratio", None, None, limit, "fail", message, "within", "%")
    if identity.ion_ratio:
        yield _worst("ion_ratio", "The largest deviation of an ion ratio", identity.ion_ratio, "within", limit)
    elif not missing:
        yield not_run("ion_ratio", "The ion ratio", identity.reasons["ion_ratio"])


def confirmation_checks(result: AnalyteResult) -> Iterator[Check]:
    """The lod_check samples stand out of the noise."""
    limits, sn = result.method.acceptance, result.detection.confirmation_sn
    if limits.signal_to_noise is None and limits.blank_area is None:
        return
    if sn is None:
        yield not_run("lod.confirmed", "The LOD's confirmation", result.detection.reasons["confirmation_sn"])
    else:
        limit = limits.signal_to_noise or CONFIRMING_SN
        yield compare("lod.confirmed", "The lowest S/N of the lod_check samples", sn, "at_least", limit, unit="")


def blank_checks(result: AnalyteResult) -> Iterator[Check]:
    limits = result.method.acceptance
    if (limits.signal_to_noise, limits.blank_area, limits.blank_internal_standard) == (None, None, None):
        return
    kinds: list[tuple[CheckId, str, str, Blanks | None]] = [
        ("selectivity", "Selectivity", "blank", result.blanks),
        ("carryover", "Carry-over", "carry-over blank", result.carryover),
    ]
    for id, name, noun, blanks in kinds:
        if blanks is None:
            yield not_run(id, name, result.reasons["blanks" if id == "selectivity" else "carryover"])
            continue
        yield from _peaks_in_blanks(result, id, name, noun, blanks)
        if limits.blank_internal_standard is not None and blanks.internal_standard:
            subject = f"The largest internal standard peak of a {noun}, against the calibrators'"
            yield _worst(id, subject, blanks.internal_standard, "at_most", limits.blank_internal_standard)


def _peaks_in_blanks(result: AnalyteResult, id: CheckId, name: str, noun: str, blanks: Blanks) -> Iterator[Check]:
    limits = result.method.acceptance
    if not blanks.peaks:
        yield Check(id, None, None, None, "pass", f"No peak was found in {counted(blanks.n, noun)}.")
        return
    if limits.signal_to_noise is not None and blanks.signal_to_noise:
        subject = f"The largest S/N of a {noun}"
        yield _worst(id, subject, blanks.signal_to_noise, "at_most", limits.signal_to_noise, "")
    by_area = limits.blank_area is not None
    if not by_area and not (limits.signal_to_noise is not None and blanks.peaks_without_sn):
        return
    if (worst := blanks.area if by_area else blanks.area_without_sn) is None:
        yield not_run(id, name, f"a {noun} has a peak, but there is no calibrator area to hold it against")
        return
    reference, scale = "the lowest calibrator", 1.0
    if limits.reporting_limit and (lowest := next((one.nominal for one in result.calibrators if one.n), None)):
        reference = f"the reporting limit of {as_given(limits.reporting_limit, result.result_unit)}"
        scale = lowest * result.method.preparation_factor / limits.reporting_limit
    scaled = Extreme(worst.value * scale, worst.sample, worst.day, worst.n)
    limit = BLANK_AREA if limits.blank_area is None else limits.blank_area
    yield _worst(id, f"The largest peak of a {noun}, against {reference}", scaled, "at_most", limit)
