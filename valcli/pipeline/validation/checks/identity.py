"""The checks that a peak is the analyte's."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.figures.identity import Extreme
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, compare, not_run
from valcli.spec.acceptance import CheckId
from valcli.study.records import Study
from valcli.text import counted, listing


def worst_injection(id: CheckId, name: str, worst: Extreme, bound: Bound, limit: float, unit: str = "%") -> Check:
    """The injection that is furthest out against a limit. `name` starts the sentence."""
    subject = f"{name}, in {worst.sample} on {worst.run_name},"
    return compare(id, subject, worst.value, bound, limit, unit=unit, source=(worst, "value"))


def _retention_time(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits, identity = result.method.acceptance, result.identity
    relative, minutes, early = limits.retention_time, limits.retention_time_minutes, limits.retention_time_early
    if early and identity.mean_rt is not None and identity.mean_rt < early.before:
        relative, minutes = early.limit, None
    for limit, worst, unit in (
        (relative, identity.retention_time, "%"),
        (minutes, identity.retention_time_minutes, "min"),
    ):
        if limit is not None and worst:
            yield worst_injection("retention_time", "The largest shift in retention time", worst, "within", limit, unit)
        elif limit is not None:
            yield not_run("retention_time", "The retention time", identity.reasons["retention_time"])
    if (limit := limits.relative_retention_time) is not None and result.internal_standard:
        if worst := identity.relative_retention_time:
            check = worst_injection(
                "retention_time", "The largest shift in relative retention time", worst, "within", limit
            )
        else:
            reason = "the data lack the retention times of the analyte or of its internal standard"
            check = not_run("retention_time", "The relative retention time", reason)
        yield check.as_part("relative")


def _resolution(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limits = result.method.acceptance
    if limits.resolution is not None:
        for pair in result.resolution:
            subject = f"The resolution from {pair.neighbour}"
            yield compare(
                "resolution",
                subject,
                pair.resolution,
                "at_least",
                limits.resolution,
                unit="",
                source=(pair, "resolution"),
            )
        if not result.resolution:
            yield not_run("resolution", "The resolution", "it has no neighbour with retention times and peak widths")


def _ion_ratio(result: AnalyteResult, study: Study) -> Iterator[Check]:
    identity, limit = result.identity, result.method.acceptance.ion_ratio
    if limit is None:
        return
    if missing := identity.missing_qualifiers:
        message = (
            f"A qualifier is missing beside the quantifier in {counted(len(missing), 'injection')}: {listing(missing)}."
        )
        yield Check("ion_ratio", None, None, limit, "fail", message, "within", "%")
    if identity.ion_ratio:
        yield worst_injection("ion_ratio", "The largest deviation of an ion ratio", identity.ion_ratio, "within", limit)
    elif not missing:
        yield not_run("ion_ratio", "The ion ratio", identity.reasons["ion_ratio"])


def _peak_sn(result: AnalyteResult, study: Study) -> Iterator[Check]:
    if (limit := result.method.acceptance.peak_sn) is None:
        return
    if weakest := result.identity.lowest_sn:
        yield worst_injection("peak_sn", "The lowest S/N of a calibrator or QC", weakest, "at_least", limit, "")
    else:
        yield not_run("peak_sn", "The peaks' S/N", "the calibrators and QCs have no S/N")


KINDS = (
    CheckKind(
        "retention_time",
        "Retention time",
        _retention_time,
        Advice(
            "a leak, a trimmed or overloaded column, too little equilibration, or the wrong peak integrated",
            "Open that injection and see whether the right peak was taken, and whether the internal "
            "standard moved too.",
        ),
        settings=("retention_time", "retention_time_minutes", "retention_time_early", "relative_retention_time"),
        unset={"relative": "It applies where there is an internal standard."},
    ),
    CheckKind(
        "ion_ratio",
        "Ion ratio",
        _ion_ratio,
        Advice(
            "an interference on one ion, a qualifier too weak at low levels, or a saturated quantifier",
            "Open that injection's ion traces. Choose another qualifier if it recurs.",
        ),
        settings=("ion_ratio",),
    ),
    CheckKind(
        "peak_sn",
        "Signal to noise",
        _peak_sn,
        Advice(
            "a lowest level under what the instrument can see, or a noisy trace",
            "Raise that level, or take more sample.",
        ),
        limit_words={("at_least", ""): "S/N {}"},
        settings=("peak_sn",),
    ),
    CheckKind(
        "resolution",
        "Resolution",
        _resolution,
        Advice(
            "a worn or overloaded column, or a gradient or oven ramp that is too steep",
            "Flatten the ramp where the two peaks elute, or renew the column.",
        ),
        settings=("resolution",),
    ),
)
