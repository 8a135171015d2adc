"""The tables of matrix effect, recovery, lots, stability and dilution."""

from __future__ import annotations

from collections.abc import Callable

from valcli.pipeline.validation.figures.experiments import Group
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import (
    BIAS,
    COUNT,
    CV,
    LEVEL_LABEL,
    LOST,
    MEAN,
    RESULT_NOMINAL,
)
from valcli.reports.validation.stage_table import Field, StageTable
from valcli.rounding import LEVEL, PERCENT, SIGNED_PERCENT, Digits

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
            LEVEL_LABEL,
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
    [
        [RESULT_NOMINAL, LEVEL_LABEL],
        _RATIOS,
        [
            Field("CV of lots", "area_lot_cv", "%", PERCENT, optional=True),
            Field("Internal standard's effect", "standard_matrix_effect", "%", PERCENT, optional=True),
            Field("Its CV of lots", "standard_lot_cv", "%", PERCENT, optional=True),
        ],
    ],
    lambda analyte: (
        (level, level.areas, None if level.standard_matrix_effect is None else level)
        for level in analyte.matrix
        if level.areas
    ),
    "The same ratios without the internal standard, which hides what it corrects.",
)


def _groups(title: str, label: str, groups: Callable[[AnalyteResult], list[Group]], *more: Field) -> StageTable:
    fields = [Field(label, "label"), *more, RESULT_NOMINAL, LEVEL_LABEL, COUNT, LOST, MEAN, BIAS, CV]
    return StageTable(title, [fields], lambda analyte: ((group,) for group in groups(analyte)))


_TIME = Field("Time", lambda group: group.time, digits=LEVEL)
_AGAINST = Field("Against", lambda group: None if group.against == "nominal" else group.against, optional=True)
LOTS = _groups("Lots of matrix", "Lot", lambda analyte: analyte.lots)
STABILITY = _groups("Stability", "Condition", lambda analyte: analyte.stability, _TIME, _AGAINST)
DILUTION = _groups("Dilution", "Factor", lambda analyte: analyte.dilution)

_SLOPE = Digits(3, signed=True)
STABILITY_TRENDS = StageTable(
    "Stability trends",
    [
        [
            Field("Condition", "condition"),
            RESULT_NOMINAL,
            LEVEL_LABEL,
            Field("Slope", "slope", "%", _SLOPE),
            Field("Per", lambda trend: trend.time_unit or "unit of time"),
            Field("95% interval from", "lower", "%", _SLOPE),
            Field("95% interval to", "upper", "%", _SLOPE),
            Field("df", "df"),
        ]
    ],
    lambda analyte: ((trend,) for trend in analyte.stability_trends),
    "The change in storage, in % of the nominal, or of time 0 where that is the reference. An interval that "
    "holds 0 shows no trend.",
)

FACTORS = StageTable(
    "Factors compared",
    [
        [Field("Factor", "factor"), RESULT_NOMINAL, LEVEL_LABEL, Field("Value", "value"), COUNT, MEAN, BIAS, CV],
        [
            Field("Against", "against"),
            Field("Difference", "difference", "%", SIGNED_PERCENT),
            Field("95% interval from", "lower", "%", SIGNED_PERCENT),
            Field("95% interval to", "upper", "%", SIGNED_PERCENT),
            Field("df", "df", digits=PERCENT),
            Field("Compared by", "basis"),
        ],
    ],
    lambda analyte: ((value, value if value.against else None) for value in analyte.factors),
    "Differences are in % of the nominal, and are not judged: split_by validates each value apart. Where single "
    "results are compared for want of two runs each, the interval leaves out the scatter between runs.",
)
