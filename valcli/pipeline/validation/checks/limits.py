"""The checks of the LOQ, the validated range and the LOD."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.pipeline.validation.check_kinds import Advice, CheckKind
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Check, as_given, compare, not_run
from valcli.study.records import Study

CONFIRMING_SN = 3.0  # under a guideline that judges blanks by area


def _loq(result: AnalyteResult, study: Study) -> Iterator[Check]:
    limit, loq, unit = result.method.acceptance.loq, result.detection.loq, result.result_unit or ""
    if limit is None:
        return
    if loq is not None:
        yield compare("loq", "The LOQ", loq, "at_most", limit, unit=unit, source=(result.detection, "loq"))
    elif (why := result.detection.reasons["loq"]) == "no level could be judged" or not result.levels_with_nominal:
        yield not_run("loq", "The LOQ", why)
    else:
        message = f"There is no LOQ to hold against the limit of {as_given(limit, unit)}: {why}."
        yield Check("loq", None, None, limit, "fail", message, "at_most", unit)


def _range(result: AnalyteResult, study: Study) -> Iterator[Check]:
    """The validated range spans the one that the method's use needs (ICH Q2(R2), 2.3)."""
    needed, ends, unit = (
        result.method.acceptance.range_covers,
        result.detection.validated_range,
        result.result_unit or "",
    )
    if needed is None:
        return
    if ends:
        start = result.detection, "loq"
        yield compare(
            "range", "The start of the validated range", ends[0], "at_most", needed[0], unit=unit, source=start
        )
        yield compare("range", "The top of the validated range", ends[1], "at_least", needed[1], unit=unit)
    elif (why := result.detection.reasons["loq"]) == "no level could be judged" or not result.levels_with_nominal:
        yield not_run("range", "The validated range", why)
    else:
        yield Check("range", None, None, None, "fail", f"There is no validated range: {why}.")


def _confirmation(result: AnalyteResult, study: Study) -> Iterator[Check]:
    """The lod_check samples stand out of the noise."""
    limits, sn = result.method.acceptance, result.detection.confirmation_sn
    if limits.signal_to_noise is None and limits.blank_area is None:
        return
    if sn is None:
        yield not_run("lod.confirmed", "The LOD's confirmation", result.detection.reasons["confirmation_sn"])
    else:
        limit = limits.signal_to_noise or CONFIRMING_SN
        yield compare(
            "lod.confirmed",
            "The lowest S/N of the lod_check samples",
            sn,
            "at_least",
            limit,
            unit="",
            source=(result.detection, "confirmation_sn"),
        )


KINDS = (
    CheckKind(
        "loq",
        "LOQ",
        _loq,
        Advice(
            "low levels that fail another check, or no level as low as the target",
            "Mend what fails at the low levels, add a lower level, or take more sample.",
        ),
        settings=("loq",),
    ),
    CheckKind(
        "range",
        "Range",
        _range,
        Advice(
            "levels that fail another check, or no QC level at an end of the range",
            "Mend what fails, and put QCs at both ends of the range that is needed.",
        ),
        settings=("range_covers",),
    ),
    CheckKind(
        "lod.confirmed",
        "LOD confirmation",
        _confirmation,
        Advice(
            "noise at the blank that is higher than the calibrators' scatter suggests",
            "Spike the confirmation samples higher, and report the level that reaches the S/N as the LOD.",
        ),
        limit_words={("at_least", ""): "S/N {}"},
        settings=("signal_to_noise",),
    ),
)
