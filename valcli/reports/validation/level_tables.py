"""The tables of the final results: trueness, precision and uncertainty."""

from __future__ import annotations

from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation import statistics
from valcli.reports.validation.fields import (
    BIAS,
    COUNT,
    CV,
    DAY,
    HUNDREDTHS,
    INSTRUMENT,
    LEVEL_LABEL,
    LOST,
    LOST_NOTE,
    MEAN,
    RESULT_NOMINAL,
    RUN,
    VERDICT,
    Records,
    p_value,
)
from valcli.reports.validation.stage_table import RESULT_UNIT, Field, StageTable, itself, missing
from valcli.reports.validation.verdicts import level_marks
from valcli.rounding import P_VALUE, PERCENT, ROUGH, SIGNED_PERCENT, SPREAD

BUDGET_SOURCES = {
    "repeatability": "Repeatability",
    "between_runs": "Between runs",
    "between_days": "Between days",
    "intercept": "Intercept",
    "slope": "Slope",
    "bias_uncertainty": "Uncertainty of the bias",
    "bias": "Bias",
}
_INTERVAL_CHECKS = ("profile", "uncertainty")  # their verdicts stand in a table of their own
_REPEATABILITY = Field("Repeatability RSD", "rsd_r", "%", SPREAD)
_INTERMEDIATE = Field("Intermediate RSD", "rsd_ip", "%", SPREAD)
_DF = Field("df", lambda record: "∞" if record.df is None else float(record.df), digits=PERCENT)


def _trueness(analyte: AnalyteResult) -> Records:
    if line := analyte.trueness:
        tests = ("p_constant", "p_proportional", "p_curvature")
        alpha = analyte.method.calibration.alpha
        yield line, *(p_value(getattr(line, test), alpha, line.reasons.get(test)) for test in tests), line.published


TRUENESS = StageTable(
    "Trueness",
    [
        [
            Field("Weight", "weight"),
            Field("Results corrected", "corrected"),
            Field("Intercept", "intercept", RESULT_UNIT),
            Field("SE of intercept", "intercept_se", RESULT_UNIT, ROUGH),
            Field("Slope", "slope"),
            Field("SE of slope", "slope_se", digits=ROUGH),
            Field("df", "df"),
        ],
        *([Field(f"p of {test}", itself, digits=P_VALUE)] for test in ("intercept = 0", "slope = 1", "curvature")),
        statistics.PUBLISHED_TESTS,
    ],
    _trueness,
    "The line of the QCs' found against nominal concentrations. Where a published p stands beside them, the tests of "
    f"the intercept and the slope are on each run's line ({statistics.OWN}).",
)


def _levels(analyte: AnalyteResult) -> Records:
    marks = level_marks(analyte, analyte.levels, lambda check: check.id not in _INTERVAL_CHECKS)
    source = "QCs" if analyte.levels_from == "qc" else "calibrators"
    return ((level, source, mark) for level, mark in zip(analyte.levels, marks, strict=True))


LEVELS = StageTable(
    "Accuracy and precision",
    [
        [
            RESULT_NOMINAL,
            LEVEL_LABEL,
            COUNT,
            LOST,
            MEAN,
            BIAS,
            Field("Injection CV", "injection_cv", "%", SPREAD, optional=True),
            _REPEATABILITY,
            Field("Between-run RSD", "rsd_run", "%", SPREAD, optional=True),
            _INTERMEDIATE,
            Field("Plain CV", "cv", "%", SPREAD),
            Field("Horwitz RSD", "horwitz", "%", PERCENT),
            Field("HorRat r", "horrat_r", digits=HUNDREDTHS),
            Field("HorRat IP", "horrat_ip", "", HUNDREDTHS),
        ],
        [Field("From", itself)],
        [VERDICT],
    ],
    _levels,
    f"The RSDs of repeatability (r) and intermediate precision (IP) come from an ANOVA by day and run. {LOST_NOTE}",
)

UNCORRECTED = StageTable(
    "Before the correction",
    [[RESULT_NOMINAL, LEVEL_LABEL], [MEAN, BIAS, _REPEATABILITY, _INTERMEDIATE]],
    lambda analyte: (
        (level, level.uncorrected) for level in analyte.levels if analyte.trueness and analyte.trueness.corrected
    ),
    "The QCs' results before they were corrected by the trueness line.",
)

QC_DAYS = StageTable(
    "QCs by day",
    [[RESULT_NOMINAL, LEVEL_LABEL], [DAY, RUN, INSTRUMENT, COUNT, MEAN, BIAS, CV]],
    lambda analyte: ((level, day) for level in analyte.levels if analyte.levels_from == "qc" for day in level.days),
)


def _uncertainty(analyte: AnalyteResult) -> Records:
    marks = level_marks(analyte, analyte.levels, lambda check: check.id in _INTERVAL_CHECKS)
    for level, mark in zip(analyte.levels, marks, strict=True):
        uncertainty = level.uncertainty or missing(level, "uncertainty")
        yield level, uncertainty, level.profile or missing(level, "profile"), mark


UNCERTAINTY = StageTable(
    "Uncertainty and profile",
    [
        [RESULT_NOMINAL, LEVEL_LABEL],
        [
            Field("Standard u", "standard", "%", SPREAD),
            _DF,
            Field("k", "k", digits=HUNDREDTHS),
            Field("Expanded U", "expanded", "%", SPREAD),
            Field("U at k = 2", "expanded_k2", "%", SPREAD),
        ],
        [
            Field("Profile from", "lower", "%", SIGNED_PERCENT),
            Field("Profile to", "upper", "%", SIGNED_PERCENT),
        ],
        [VERDICT],
    ],
    _uncertainty,
    "U = k u covers 95%, with k from the effective df or from a prediction interval. With few days, k = 2 "
    "can cover less.",
)


BUDGET = StageTable(
    "Uncertainty budget",
    [
        [RESULT_NOMINAL, LEVEL_LABEL],
        [
            Field("Source", lambda term: BUDGET_SOURCES[term.source]),
            Field("Standard u", "standard", "%", HUNDREDTHS),
            _DF,
            Field("Share of u²", "share", "%", PERCENT),
        ],
    ],
    lambda analyte: (
        (level, term) for level in analyte.levels if level.uncertainty for term in level.uncertainty.budget
    ),
)
