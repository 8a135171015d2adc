"""The tables of identity, blanks and resolution."""

from __future__ import annotations

from collections.abc import Callable

from valcli.pipeline.validation.figures.identity import Extreme
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.document import Cell
from valcli.reports.validation.fields import (
    COUNT,
    DAY,
    HUNDREDTHS,
    Records,
)
from valcli.reports.validation.stage_table import Field, StageTable, itself
from valcli.rounding import PERCENT
from valcli.vocabulary import CheckId


def _extremes(title: str, checks: list[CheckId], records: Callable[[AnalyteResult], Records], note: str) -> StageTable:
    extreme = [Field("Worst value", "value", "", HUNDREDTHS, checks), Field("In sample", "sample"), DAY, COUNT]
    return StageTable(title, [[Field("Figure", itself)], extreme], records, note)


def _present(named: dict[str, Extreme | None]) -> Records:
    return ((name, extreme) for name, extreme in named.items() if extreme)


def _identity(analyte: AnalyteResult) -> Records:
    identity = analyte.identity
    return _present(
        {
            "Retention time, deviation (%)": identity.retention_time,
            "Retention time, deviation (min)": identity.retention_time_minutes,
            "Ion ratio, deviation (%)": identity.ion_ratio,
            "Internal standard, lowest area (%)": identity.lowest_is_area,
            "Internal standard, highest area (%)": identity.highest_is_area,
        }
    )


IDENTITY = _extremes(
    "Identity",
    ["retention_time", "ion_ratio"],
    _identity,
    "The furthest of n injections from the mean of its day's calibrators.",
)


def _blanks(analyte: AnalyteResult) -> Records:
    for kind, blanks in (("Blanks", analyte.blanks), ("Carry-over blanks", analyte.carryover)):
        if blanks:
            yield kind, blanks


def _worst(name: str) -> Callable[[object], Cell]:
    return lambda blanks: extreme.value if (extreme := getattr(blanks, name)) else None


_BLANK_CHECKS: list[CheckId] = ["selectivity", "carryover"]
BLANKS = StageTable(
    "Blanks",
    [
        [Field("Injections", itself)],
        [
            COUNT,
            Field("With a peak", "peaks"),
            Field("Highest S/N", _worst("signal_to_noise"), "", PERCENT, _BLANK_CHECKS),
            Field("Largest area", _worst("area"), "%", PERCENT, _BLANK_CHECKS),
            Field("Internal standard", _worst("internal_standard"), "%", PERCENT, _BLANK_CHECKS),
            Field(
                "Worst sample",
                lambda blanks: worst.sample if (worst := blanks.signal_to_noise or blanks.area) else None,
            ),
        ],
    ],
    _blanks,
    "The area is in % of the lowest calibrator's, and the internal standard in % of its mean in the calibrators.",
)

RESOLUTION = StageTable(
    "Resolution",
    [
        [
            Field("From the peak of", "neighbour"),
            Field("Resolution", "resolution", "", HUNDREDTHS, ["resolution"]),
            COUNT,
        ]
    ],
    lambda analyte: ((pair,) for pair in analyte.resolution),
)
