"""The tables of identity, blanks and resolution."""

from __future__ import annotations

from collections.abc import Callable

from valcli.pipeline.validation.figures.identity import Extreme
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import (
    COUNT,
    DAY,
    HUNDREDTHS,
    RUN,
    Records,
)
from valcli.reports.validation.stage_table import Field, StageTable, itself
from valcli.rounding import PERCENT


def _extremes(title: str, records: Callable[[AnalyteResult], Records], note: str) -> StageTable:
    extreme = [Field("Worst value", "value", "", HUNDREDTHS), Field("In sample", "sample"), DAY, RUN, COUNT]
    return StageTable(title, [[Field("Figure", itself)], extreme], records, note)


def _present(named: dict[str, Extreme | None]) -> Records:
    return ((name, extreme) for name, extreme in named.items() if extreme)


def _identity(analyte: AnalyteResult) -> Records:
    identity = analyte.identity
    return _present(
        {
            "Retention time, deviation (%)": identity.retention_time,
            "Retention time, deviation (min)": identity.retention_time_minutes,
            "Relative retention time, deviation (%)": identity.relative_retention_time,
            "Ion ratio, deviation (%)": identity.ion_ratio,
            "Internal standard, lowest area (%)": identity.lowest_is_area,
            "Internal standard, highest area (%)": identity.highest_is_area,
            "S/N, lowest": identity.lowest_sn,
        }
    )


IDENTITY = _extremes(
    "Identity",
    _identity,
    "The furthest of n injections from the mean of its run's calibrators.",
)


def _blanks(analyte: AnalyteResult) -> Records:
    for kind, blanks in (("Blanks", analyte.blanks), ("Carry-over blanks", analyte.carryover)):
        if blanks:
            worst = blanks.signal_to_noise or blanks.area
            without_sn = blanks.area_without_sn if analyte.method.acceptance.blank_area is None else None
            yield (
                kind,
                blanks,
                blanks.signal_to_noise,
                blanks.area,
                without_sn,
                blanks.of_reporting_limit,
                blanks.internal_standard,
                worst,
            )


BLANKS = StageTable(
    "Blanks",
    [
        [Field("Injections", itself)],
        [COUNT, Field("With a peak", "peaks")],
        [Field("Highest S/N", "value", "", PERCENT)],
        [Field("Largest area", "value", "%", PERCENT)],
        [Field("Largest with no S/N", "value", "%", PERCENT, optional=True)],
        [Field("Of the reporting limit", "value", "%", PERCENT, optional=True)],
        [Field("Internal standard", "value", "%", PERCENT)],
        [Field("Worst sample", "sample")],
    ],
    _blanks,
    "The area is in % of the lowest calibrator's, and the internal standard in % of its area in the run's calibrators. "
    "Zero samples count among the blanks, but not for the internal standard.",
)

RESOLUTION = StageTable(
    "Resolution",
    [
        [
            Field("From the peak of", "neighbour"),
            Field("Resolution", "resolution", "", HUNDREDTHS),
            COUNT,
        ]
    ],
    lambda analyte: ((pair,) for pair in analyte.resolution),
)
