"""The tables of the detection limit."""

from __future__ import annotations

from valcli.pipeline.validation.lod_methods import LOD_METHODS
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import (
    DAY,
    INSTRUMENT,
    RUN,
    Records,
    p_value,
)
from valcli.reports.validation.stage_table import RESULT_UNIT, Field, StageTable, itself
from valcli.reports.validation.summary import range_ends
from valcli.rounding import LEVEL, P_VALUE, PERCENT, ROUGH

_DATA = {"calibrator": "calibrators", "lod": "LOD samples", None: None}


def _detection(analyte: AnalyteResult) -> Records:
    yield analyte.detection, range_ends(analyte)[1]


DETECTION = StageTable(
    "Detection",
    [
        [
            Field("Method", "method"),
            Field("Data", lambda detection: _DATA[detection.data]),
            Field("Weight", lambda detection: detection.weight),
            Field("Levels used", lambda detection: detection.levels_used),
            Field("Decision limit", "decision_limit", RESULT_UNIT, ROUGH),
            Field("LOD", "lod", RESULT_UNIT, ROUGH),
            Field("Calculated LOQ", "calculated_loq", RESULT_UNIT, ROUGH),
            Field("Cross-check", "cross_check", RESULT_UNIT, ROUGH),
            Field("Confirming S/N", "confirmation_sn", "", PERCENT),
            Field("LOQ", "loq", RESULT_UNIT, LEVEL),
        ],
        [Field("ULOQ", itself, RESULT_UNIT, LEVEL)],
    ],
    _detection,
    "The cross-check is the LOD from the SD of the lowest level's replicates. Validated range: LOQ to ULOQ.",
)


def _estimates(analyte: AnalyteResult) -> Records:
    for estimate in analyte.detection.estimates:
        yield estimate, "used" if estimate.method == analyte.detection.method else "", LOD_METHODS[estimate.method]


ESTIMATES = StageTable(
    "LOD by each method",
    [
        [
            Field("Method", "method"),
            Field("LOD", "lod", RESULT_UNIT, ROUGH),
            Field("Calculated LOQ", lambda estimate: estimate.loq, RESULT_UNIT, ROUGH),
        ],
        [Field("Choice", itself)],
        [Field("Source", "source"), Field("Assumption", "assumes", prose=True)],
    ],
    _estimates,
    "Every method that these data allow. Pin the one that your procedure names with detection.method. A calculated "
    "LOQ is an estimate; the LOQ is the lowest level that passed.",
)

RUN_LIMITS = StageTable(
    "LOD of each run",
    [
        [
            DAY,
            RUN,
            INSTRUMENT,
            Field("Levels used", "levels_used"),
            Field("Decision limit", lambda run: run.decision_limit, RESULT_UNIT, ROUGH, optional=True),
            Field("LOD", "lod", RESULT_UNIT, ROUGH),
            Field("Calculated LOQ", "calculated_loq", RESULT_UNIT, ROUGH),
        ]
    ],
    lambda analyte: ((run,) for run in analyte.detection.runs),
    "The study's limits are the means of these.",
)


def _lod_by_levels(analyte: AnalyteResult) -> Records:
    for row in analyte.detection.by_levels:
        p = p_value(row.p_quadratic, analyte.method.calibration.alpha)
        yield row, p, "used" if row.levels == analyte.detection.levels_used else ""


LOD_BY_LEVELS = StageTable(
    "LOD by count of levels",
    [
        [
            Field("Levels", "levels"),
            Field("Up to", "top", RESULT_UNIT, LEVEL),
            Field("Decision limit", "decision_limit", RESULT_UNIT, ROUGH),
            Field("LOD", "lod", RESULT_UNIT, ROUGH),
        ],
        [Field("p of curvature", itself, digits=P_VALUE)],
        [Field("Choice", itself)],
    ],
    _lod_by_levels,
)
