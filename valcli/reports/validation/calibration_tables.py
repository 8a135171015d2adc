"""The tables of the calibration and the calibrators."""

from __future__ import annotations

from valcli.pipeline.nulls import known
from valcli.pipeline.validation.figures.calibration import Calibration, RunCurve
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.document import Cell, figure
from valcli.reports.validation import statistics
from valcli.reports.validation.fields import (
    COUNT,
    DAY,
    INSTRUMENT,
    LOST,
    LOST_NOTE,
    NOMINAL,
    RUN,
    VERDICT,
    Records,
    p_value,
)
from valcli.reports.validation.stage_table import UNIT, Field, StageTable, itself, missing
from valcli.reports.validation.verdicts import level_marks
from valcli.rounding import LEVEL, P_VALUE, PERCENT, ROUGH, SIGNED_PERCENT, SPREAD, Digits
from valcli.stats.models import COEFFICIENT_NAMES, model_named
from valcli.study.records import Run

R2 = Digits(decimals=5)
R2_NOTE = "R² does not show linearity, and decides nothing. For a line through the origin it is taken about 0."
RSE = Field("RSE", "rse", "%", SPREAD)
_TESTS = {
    "variance_ratio": "Variance ratio, top to lowest level",
    "levene": "Levene, all levels",
    "quadratic_term": "Quadratic term (Mandel)",
    "lack_of_fit": "Lack of fit",
}


def _coefficient(name: str) -> list[Field]:
    """The columns of one coefficient and its standard error, which are empty for a model without it."""

    def value(curve: Calibration | RunCurve) -> Cell:
        return dict(zip(COEFFICIENT_NAMES, curve.coefficients, strict=False)).get(name)

    def error(curve: Calibration) -> Cell:
        errors = dict(zip(COEFFICIENT_NAMES, curve.standard_errors, strict=False))
        return figure(errors[name], curve.reasons.get("standard_errors")) if name in errors else None

    return [Field(name, value, digits=Digits(5)), Field(f"SE of {name}", error, digits=ROUGH)]


def _curve(analyte: AnalyteResult) -> Records:
    if analyte.calibration:
        yield (analyte.calibration,)


CURVE = StageTable(
    "Calibration",
    [
        [
            Field("Model", "model"),
            Field("Equation", lambda curve: model_named(curve.model).equation()),
            Field("Weight", "weight"),
            Field("Levels", "levels"),
            COUNT,
            *(field for name in COEFFICIENT_NAMES for field in _coefficient(name)),
            Field("Residual SD", "residual_sd", digits=ROUGH),
            RSE,
            Field("RSD of RFs", "rf_rsd", "%", SPREAD),
            Field("R²", "r2", digits=R2),
        ]
    ],
    _curve,
    "x is the nominal concentration. RSE is the relative standard error of the back-calculated calibrators, and an RF "
    f"is a response over its x. {R2_NOTE}",
)


RUN_CURVES = StageTable(
    "Curves of the runs",
    [
        [
            DAY,
            RUN,
            INSTRUMENT,
            COUNT,
            *(_coefficient(name)[0] for name in COEFFICIENT_NAMES),
            Field("R²", "r2", digits=R2),
        ]
    ],
    lambda analyte: ((curve,) for curve in (analyte.calibration.runs if analyte.calibration else ())),
    "The curves that QCs and other controls are read off. A run with no calibrators uses its day's curve, if the day "
    "has just one, and else the curve of all calibrators.",
)


def _rejected(analyte: AnalyteResult) -> Records:
    """In the order of the runs, as `RunCurve.rejected` names them."""
    points, curve = analyte.points, analyte.calibration
    if curve and points.rejected.any():
        named = [(run, sample) for run in curve.runs for sample in run.rejected]
        positions = points.rejected.nonzero()[0].tolist()
        in_order = positions if curve.runs[0].day is None else sorted(positions, key=points.run.__getitem__)
        for (run, sample), at in zip(named, in_order, strict=True):
            yield (
                run,
                sample,
                float(points.weighed[at]),
                figure(known(points.bias_in_run[at]), "it is beyond the curve"),
            )


REJECTED = StageTable(
    "Rejected calibrators",
    [
        [DAY, RUN, INSTRUMENT],
        [Field("Sample", itself)],
        [Field("Nominal", itself, UNIT, LEVEL)],
        [Field("Bias on the final curve", itself, "%", SIGNED_PERCENT)],
    ],
    _rejected,
    "Each was the furthest past its limit when its curve was fitted. They are in no curve and no figure, and count "
    "as calibrators that failed.",
)


def _background(analyte: AnalyteResult) -> Records:
    if background := analyte.background:
        yield background.source, "all runs", figure(background.level, background.reasons.get("level"))
        for run in background.runs if len(background.runs) > 1 else ():
            yield background.source, Run(run.day, run.run, run.instrument).name, run.level


BACKGROUND = StageTable(
    "Background",
    [[Field("From", itself)], [Field("Run", itself)], [Field("Level", itself, UNIT, ROUGH)]],
    _background,
    "The blanks' level is taken off QCs and unknowns. The calibrators' native level is added to unknowns.",
)


def _tests(analyte: AnalyteResult) -> Records:
    if curve := analyte.calibration:
        for key, name in (_TESTS | statistics.curvature_tests(curve)).items():
            test, lacking = curve.tests.get(key), missing(curve, key)
            p = p_value(test.p if test else None, analyte.method.calibration.alpha, lacking.reason)
            yield name, test or lacking, p


TESTS = StageTable(
    "Calibration tests",
    [
        [Field("Test", itself)],
        [Field("F", "statistic", digits=ROUGH), Field("df1", "df1"), Field("df2", "df2")],
        [Field("p", itself, digits=P_VALUE)],
    ],
    _tests,
    "Levene's test and the lack of fit inform, and decide nothing.",
)


def _weights(analyte: AnalyteResult) -> Records:
    if curve := analyte.calibration:
        choices = {"protocol": curve.protocol_weight, "likelihood": curve.likelihood_weight}
        for weight, score in curve.weight_scores.items():
            yield (
                weight,
                figure(score, curve.reasons.get("weight_scores")),
                figure(
                    curve.likelihood_scores.get(weight), missing(curve, "likelihood_scores", "likelihood_weight").reason
                ),
                ", ".join(rule for rule, chosen in choices.items() if chosen == weight),
            )


WEIGHTS = StageTable(
    "Weights",
    [
        [Field("Weight", itself)],
        [Field("Variance score", itself, digits=ROUGH)],
        [Field("Likelihood score", itself, digits=PERCENT)],
        [Field("Chosen by", itself)],
    ],
    _weights,
    "Lower scores are better. The protocol compares 1/x with 1/x^2 only if the variance ratio is significant.",
)


def _candidates(analyte: AnalyteResult) -> Records:
    if curve := analyte.calibration:
        for candidate in curve.candidates:
            yield candidate, "used" if (candidate.model, candidate.weight) == (curve.model, curve.weight) else ""


CANDIDATES = StageTable(
    "Candidate curves",
    [
        [
            Field("Model", "model"),
            Field("Weight", "weight"),
            Field("Summed errors", "sum_error", "%", PERCENT),
            Field("Worst level's bias", "worst_bias", "%", SIGNED_PERCENT),
            RSE,
            Field("Not reached", "unreached"),
            Field("R²", "r2", digits=R2),
        ],
        [Field("Choice", itself)],
    ],
    _candidates,
    f"Errors are those of back-calculation, over the points that each curve reaches. {R2_NOTE}",
)


def _calibrators(analyte: AnalyteResult) -> Records:
    yield from zip(analyte.calibrators, level_marks(analyte, analyte.calibrators), strict=True)


CALIBRATORS = StageTable(
    "Calibrators",
    [
        [
            NOMINAL,
            COUNT,
            LOST,
            Field("Back-calculated bias", "backcalc_bias", "%", SIGNED_PERCENT),
            Field("Intra-day bias", "intraday_bias", "%", SIGNED_PERCENT),
            Field("Inter-day bias", "interday_bias", "%", SIGNED_PERCENT),
            Field("Intra-day CV", "intraday_cv", "%", SPREAD),
            statistics.PUBLISHED_CV,
            Field("Inter-day CV", "interday_cv", "%", SPREAD),
        ],
        [VERDICT],
    ],
    _calibrators,
    "Intra-day bias is on the curve of the run's other sequences, inter-day bias on that of the other days. "
    f"{statistics.INTRADAY_NOTE} {LOST_NOTE}",
)


def _calibrator_days(analyte: AnalyteResult) -> Records:
    """With one day, its figures are the levels' own."""
    if any(len(level.days) > 1 for level in analyte.calibrators):
        yield from ((level, day) for level in analyte.calibrators for day in level.days)


CALIBRATOR_DAYS = StageTable(
    "Calibrators by day",
    [
        [NOMINAL],
        [
            DAY,
            RUN,
            INSTRUMENT,
            COUNT,
            Field("Intra-day bias", "intraday_bias", "%", SIGNED_PERCENT),
            Field("Inter-day bias", "interday_bias", "%", SIGNED_PERCENT),
            Field("CV", "cv", "%", SPREAD),
        ],
    ],
    _calibrator_days,
    "Opposite errors cancel in a pooled bias, so each run is shown too.",
)
