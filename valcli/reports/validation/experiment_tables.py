"""The tables of matrix effect, recovery, lots, stability and dilution."""

from __future__ import annotations

from collections.abc import Callable

from valcli.pipeline.validation.figures.experiments import Group
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import (
    BIAS,
    COUNT,
    CV,
    LOST,
    MEAN,
    RESULT_NOMINAL,
)
from valcli.reports.validation.stage_table import Field, StageTable
from valcli.rounding import LEVEL, PERCENT, Digits

_RATIOS = [
    Field("Matrix effect", "matrix_effect", "%", PERCENT),
    Field("Matrix effect SD", "matrix_effect_sd", "%", PERCENT),
    Field("Recovery", "recovery", "%", PERCENT),
    Field("Recovery SD", "recovery_sd", "%", PERCENT),
    Field("Process efficiency", "process_efficiency", "%", PERCENT),
    Field("Process efficiency SD", "process_efficiency_sd", "%", PERCENT),
]

MATRIX = StageTable(
    "Matrix and recovery",
    [
        [
            RESULT_NOMINAL,
            *_RATIOS,
            Field("Lots", lambda level: level.lots or None),
        ],
        [Field("CV of lots", "lot_cv", "%", PERCENT)],
    ],
    lambda analyte: ((level, level if level.lots else None) for level in analyte.matrix),
    "A matrix effect under 100% is suppression, and one over 100% is enhancement.",
)

MATRIX_AREAS = StageTable(
    "Matrix on raw areas",
    [[RESULT_NOMINAL], _RATIOS],
    lambda analyte: ((level, level.areas) for level in analyte.matrix if level.areas),
    "The same ratios without the internal standard, which hides what it corrects. They are not judged.",
)


def _groups(title: str, label: str, groups: Callable[[AnalyteResult], list[Group]], *more: Field) -> StageTable:
    fields = [Field(label, "label"), *more, RESULT_NOMINAL, COUNT, LOST, MEAN, BIAS, CV]
    return StageTable(title, [fields], lambda analyte: ((group,) for group in groups(analyte)))


_TIME = Field("Time", lambda group: group.time, digits=LEVEL)
LOTS = _groups("Lots of matrix", "Lot", lambda analyte: analyte.lots)
STABILITY = _groups("Stability", "Condition", lambda analyte: analyte.stability, _TIME)
DILUTION = _groups("Dilution", "Factor", lambda analyte: analyte.dilution)

_SLOPE = Digits(3, signed=True)
STABILITY_TRENDS = StageTable(
    "Stability trends",
    [
        [
            Field("Condition", "condition"),
            RESULT_NOMINAL,
            Field("Slope", "slope", "%", _SLOPE),
            Field("Per", lambda trend: trend.time_unit or "unit of time"),
            Field("95% interval from", "lower", "%", _SLOPE),
            Field("95% interval to", "upper", "%", _SLOPE),
            Field("df", "df"),
        ]
    ],
    lambda analyte: ((trend,) for trend in analyte.stability_trends),
    "The change in storage, in % of nominal. An interval that holds 0 shows no trend.",
)
