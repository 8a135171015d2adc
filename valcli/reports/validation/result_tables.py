"""The tables of the final results: trueness, precision, uncertainty, the matrix, identity, blanks and stability."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from valcli.pipeline.figures import Extreme, Group
from valcli.pipeline.results import AnalyteResult
from valcli.reports.document import Cell, figure
from valcli.reports.validation.calibration_tables import COUNT, DAY, LOST, LOST_NOTE, VERDICT, Records, p_value
from valcli.reports.validation.stage_table import RESULT_UNIT, Field, StageTable, itself, missing
from valcli.reports.validation.verdicts import QC_CHECKS, UNCERTAINTY_CHECKS, level_marks
from valcli.rounding import LEVEL, P_VALUE, PERCENT, ROUGH, SIGNED_PERCENT, SPREAD, Digits
from valcli.vocabulary import CheckId

BUDGET_SOURCES = {
    "repeatability": "Repeatability",
    "between_days": "Between days",
    "intercept": "Intercept",
    "slope": "Slope",
    "bias_uncertainty": "Uncertainty of the bias",
    "bias": "Bias",
}
_HUNDREDTHS = Digits(decimals=2)
_NOMINAL = Field("Nominal", "nominal", RESULT_UNIT, LEVEL)
_MEAN = Field("Mean", "mean", RESULT_UNIT, Digits(5))
_BIAS = Field("Bias", "bias", "%", SIGNED_PERCENT)
_CV = Field("CV", "cv", "%", SPREAD)
_REPEATABILITY = Field("Repeatability RSD", "rsd_r", "%", SPREAD)
_INTERMEDIATE = Field("Intermediate RSD", "rsd_ip", "%", SPREAD)
_DF = Field("df", lambda record: "∞" if record.df is None else float(record.df), digits=PERCENT)


def _under(field: Field, *checks: CheckId) -> Field:
    return replace(field, checks=checks)


def _trueness(analyte: AnalyteResult) -> Records:
    if line := analyte.trueness:
        tests = ("p_constant", "p_proportional", "p_curvature")
        alpha = analyte.method.calibration.alpha
        yield line, *(p_value(getattr(line, test), alpha, line.reasons.get(test)) for test in tests)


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
    ],
    _trueness,
    "The line of the QCs' found against nominal concentrations.",
)


def _levels(analyte: AnalyteResult) -> Records:
    marks = level_marks(analyte, [level.nominal for level in analyte.levels], QC_CHECKS)
    source = "QCs" if analyte.levels_from == "qc" else "calibrators"
    return ((level, source, mark) for level, mark in zip(analyte.levels, marks, strict=True))


LEVELS = StageTable(
    "Accuracy and precision",
    [
        [
            _NOMINAL,
            COUNT,
            LOST,
            _MEAN,
            _under(_BIAS, "qc.bias"),
            _under(_REPEATABILITY, "qc.repeatability"),
            _under(_INTERMEDIATE, "qc.intermediate"),
            Field("Plain CV", "cv", "%", SPREAD, ["qc.intermediate"]),
            Field("Horwitz RSD", "horwitz", "%", PERCENT),
            Field("HorRat r", "horrat_r", digits=_HUNDREDTHS),
            Field("HorRat IP", "horrat_ip", "", _HUNDREDTHS, ["horrat"]),
        ],
        [Field("From", itself)],
        [VERDICT],
    ],
    _levels,
    f"The RSDs of repeatability (r) and intermediate precision (IP) come from an ANOVA by day. {LOST_NOTE}",
)

UNCORRECTED = StageTable(
    "Before the correction",
    [[_NOMINAL], [_MEAN, _BIAS, _REPEATABILITY, _INTERMEDIATE]],
    lambda analyte: (
        (level, level.uncorrected) for level in analyte.levels if analyte.trueness and analyte.trueness.corrected
    ),
    "The QCs' results before they were corrected by the trueness line.",
)

QC_DAYS = StageTable(
    "QCs by day",
    [[_NOMINAL], [DAY, COUNT, _MEAN, _under(_BIAS, "qc.bias"), _under(_CV, "qc.repeatability")]],
    lambda analyte: ((level, day) for level in analyte.levels if analyte.levels_from == "qc" for day in level.days),
)


def _uncertainty(analyte: AnalyteResult) -> Records:
    marks = level_marks(analyte, [level.nominal for level in analyte.levels], UNCERTAINTY_CHECKS)
    for level, mark in zip(analyte.levels, marks, strict=True):
        uncertainty = level.uncertainty or missing(level, "uncertainty")
        yield level, uncertainty, level.profile or missing(level, "profile"), mark


UNCERTAINTY = StageTable(
    "Uncertainty and profile",
    [
        [_NOMINAL],
        [
            Field("Standard u", "standard", "%", SPREAD),
            _DF,
            Field("k", "k", digits=_HUNDREDTHS),
            Field("Expanded U", "expanded", "%", SPREAD, ["uncertainty"]),
            Field("U at k = 2", "expanded_k2", "%", SPREAD),
        ],
        [
            Field("Profile from", "lower", "%", SIGNED_PERCENT, ["profile"]),
            Field("Profile to", "upper", "%", SIGNED_PERCENT, ["profile"]),
        ],
        [VERDICT],
    ],
    _uncertainty,
    "U = k u covers 95%, with k from the effective df. With few days, k = 2 can cover less.",
)


BUDGET = StageTable(
    "Uncertainty budget",
    [
        [_NOMINAL],
        [
            Field("Source", lambda term: BUDGET_SOURCES[term.source]),
            Field("Standard u", "standard", "%", _HUNDREDTHS),
            _DF,
            Field("Share of u²", "share", "%", PERCENT),
        ],
    ],
    lambda analyte: (
        (level, term) for level in analyte.levels if level.uncertainty for term in level.uncertainty.budget
    ),
)

_RATIOS = [
    Field("Matrix effect", "matrix_effect", "%", PERCENT, ["matrix_effect"]),
    Field("Matrix effect SD", "matrix_effect_sd", "%", PERCENT),
    Field("Recovery", "recovery", "%", PERCENT, ["recovery"]),
    Field("Recovery SD", "recovery_sd", "%", PERCENT),
    Field("Process efficiency", "process_efficiency", "%", PERCENT),
    Field("Process efficiency SD", "process_efficiency_sd", "%", PERCENT),
]

MATRIX = StageTable(
    "Matrix and recovery",
    [
        [
            _NOMINAL,
            *_RATIOS,
            Field("Lots", lambda level: level.lots or None),
            Field(
                "CV of lots",
                lambda level: figure(level.lot_cv) if level.lots else None,
                "%",
                PERCENT,
                ["matrix_effect"],
            ),
        ]
    ],
    lambda analyte: ((level,) for level in analyte.matrix),
    "A matrix effect under 100% is suppression, and one over 100% is enhancement.",
)

MATRIX_AREAS = StageTable(
    "Matrix on raw areas",
    [[_NOMINAL], [_under(field) for field in _RATIOS]],
    lambda analyte: ((level, level.areas) for level in analyte.matrix if level.areas),
    "The same ratios without the internal standard, which hides what it corrects. They are not judged.",
)


def _groups(
    title: str, label: str, check: CheckId, groups: Callable[[AnalyteResult], list[Group]], *more: Field
) -> StageTable:
    fields = [Field(label, "label"), *more, _NOMINAL, COUNT, LOST, _MEAN, _under(_BIAS, check), _under(_CV, check)]
    return StageTable(title, [fields], lambda analyte: ((group,) for group in groups(analyte)))


_TIME = Field("Time", lambda group: group.time, digits=LEVEL)
LOTS = _groups("Lots of matrix", "Lot", "matrix_effect", lambda analyte: analyte.lots)
STABILITY = _groups("Stability", "Condition", "stability", lambda analyte: analyte.stability, _TIME)
DILUTION = _groups("Dilution", "Factor", "dilution", lambda analyte: analyte.dilution)

_SLOPE = Digits(3, signed=True)
STABILITY_TRENDS = StageTable(
    "Stability trends",
    [
        [
            Field("Condition", "condition"),
            _NOMINAL,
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


def _extremes(title: str, checks: list[CheckId], records: Callable[[AnalyteResult], Records], note: str) -> StageTable:
    extreme = [Field("Worst value", "value", "", _HUNDREDTHS, checks), Field("In sample", "sample"), DAY, COUNT]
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
            Field("Resolution", "resolution", "", _HUNDREDTHS, ["resolution"]),
            COUNT,
        ]
    ],
    lambda analyte: ((pair,) for pair in analyte.resolution),
)
