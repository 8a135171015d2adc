"""Which statistics gave the figures: what is valcli's own, and the published figure beside it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.figures.calibration import Calibration
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.fields import LEVEL_LABEL, RESULT_NOMINAL, Records
from valcli.reports.validation.stage_table import RESULT_UNIT, Field, StageTable, itself
from valcli.reports.validation.verdicts import whom
from valcli.rounding import AS_GIVEN, P_VALUE, ROUGH, SIGNED_PERCENT, SPREAD, quantity, shown

OWN = "valcli's own"
_CURVATURE_TESTS = {
    "common": f"Quadratic term, common to a line for each run ({OWN})",
    "across": f"Quadratic term, by a t test of the runs' own, F = t² ({OWN})",
}
_BASES = {"prediction": f"prediction interval ({OWN})", "budget": "GUM budget"}
INTRADAY_NOTE = f"The intra-day CV is the worst run's or, if that stands beside it, pooled over the runs ({OWN})."
PUBLISHED_CV = Field(
    "Published: worst run", lambda level: level.published and level.published.intraday_cv, "%", SPREAD, optional=True
)
PUBLISHED_TESTS = [
    Field(f"Published p of {name}", figure_name, digits=P_VALUE, optional=True)
    for name, figure_name in (("intercept", "p_constant"), ("slope", "p_proportional"))
]

Analytes = Sequence[AnalyteResult]


def curvature_tests(curve: Calibration) -> dict[str, str]:
    """The names of the tests that a test of curvature by run brings, by their keys."""
    if curve.curvature_test == "mandel":
        return {}
    return {
        "quadratic_term": _CURVATURE_TESTS[curve.curvature_test],
        "runs_bend_differently": f"The runs bend differently ({OWN})",
        "mandel": "Published: quadratic term (Mandel)",
    }


def _by_run(analytes: Analytes) -> list[AnalyteResult]:
    return [analyte for analyte in analytes if analyte.method.statistics == "by-run"]


def in_a_line(analytes: Analytes) -> str:
    """For the head of a report."""
    if not (by_run := _by_run(analytes)):
        return "Statistics: published."
    scope = "" if len(by_run) == len(analytes) else f" for {whom([a.title for a in by_run], analytes)}, else published"
    return f"Statistics: by-run ({OWN}){scope}."


def in_the_methods(analytes: Analytes) -> Iterator[str]:
    """The sentence of the methods paragraph that says which statistics were used."""
    if not (by_run := _by_run(analytes)):
        yield "The statistics are the published formulas, which pool all runs."
        return
    scope = "" if len(by_run) == len(analytes) else f" for {len(by_run)} of the {len(analytes)} analytes"
    own = {
        "the test of curvature": any(a.calibration and a.calibration.curvature_test != "mandel" for a in by_run),
        "the limits of detection": any(a.detection.variance_function for a in by_run),
        "the pooled intra-day CV": any(level.published for a in by_run for level in a.calibrators),
        "the tests of trueness on each run's line": any(a.trueness and a.trueness.published for a in by_run),
        "the prediction intervals": any(level.profile for a in by_run for level in a.levels),
    }
    yield f"The statistics take each run as one piece of evidence{scope}."
    if names := [name for name, used in own.items() if used]:
        yield f"These are {OWN} and not published: {', '.join(names)}."


def has_uncertainty(analyte: AnalyteResult, basis: str) -> bool:
    """Whether some level's uncertainty is of this kind."""
    return any(level.uncertainty and level.uncertainty.basis == basis for level in analyte.levels)


def intervals_in_the_methods(analytes: Analytes) -> Iterator[str]:
    """The sentences of the methods paragraph on prediction intervals."""
    by_run = _by_run(analytes)
    if betas := {a.method.profile.beta for a in by_run if any(level.profile for level in a.levels)}:
        beta = " or ".join(shown(beta, AS_GIVEN) for beta in sorted(betas))
        yield f"Accuracy profiles are prediction intervals from an analysis of variance by run, with β = {beta}."
    if predicted := [analyte for analyte in by_run if has_uncertainty(analyte, "prediction")]:
        scope = "" if len(predicted) == len(analytes) else f" for {len(predicted)} of the {len(analytes)} analytes"
        yield f"The expanded uncertainty is such an interval at 95%{scope}, widened by any bias beyond its own error."


def decision(analyte: AnalyteResult) -> Iterator[str]:
    """Where the statistics by run led to another decision than the published ones, and what they add."""
    curve, detection, unit = analyte.calibration, analyte.detection, analyte.result_unit
    alpha, mandel = analyte.method.calibration.alpha, curve and curve.tests.get("mandel")
    if curve and mandel and mandel.p is not None and curve.model_basis == "quadratic_term":
        model = "quadratic" if mandel.p < alpha else "linear"
        if model != curve.model:
            yield (
                f"Mandel's test on all runs together (p = {shown(mandel.p, P_VALUE, [alpha])}) would make the curve "
                f"{model}. The published figures in the tables rest on the {curve.model} one; statistics: published "
                "gives them on the other."
            )
    if detection.variance_function and detection.variance_function.runs_bend_differently:
        yield "The runs bend differently, so the limits for a run's own curve are the higher ones of Hubaux and Vos."
    elif detection.published and detection.published.lod is not None:
        yield f"The published LOD, by Hubaux and Vos, is {quantity(detection.published.lod, unit, ROUGH)}."
    if (standing := detection.standing) and standing.lod is None:
        yield f"A run with no calibrators has no LOD: {standing.reasons['lod']}."
    elif standing and standing.lod is not None:
        limits = (
            f"{quantity(standing.lod, unit, ROUGH)}, and the decision limit {shown(standing.decision_limit, ROUGH)}"
        )
        yield f"For a run with no calibrators, the LOD is {limits}."


def _beside_published(analyte: AnalyteResult) -> Records:
    for level in analyte.levels:
        if (published := level.published) and (uncertainty := level.uncertainty):
            standing = level.standing if analyte.levels_from == "qc" else None
            yield level, _BASES[uncertainty.basis], uncertainty, published, standing, level.profile, published.profile


def _profile_ends(name: str) -> list[Field]:
    return [Field(f"{name} {word}", end, "%", SIGNED_PERCENT) for word, end in (("from", "lower"), ("to", "upper"))]


INTERVALS = StageTable(
    "Intervals by run",
    [
        [RESULT_NOMINAL, LEVEL_LABEL],
        [Field("U is a", itself)],
        [Field("U", "expanded", "%", SPREAD)],
        [Field("Published U", "expanded", "%", SPREAD)],
        [Field("U on the standing curve", "expanded", "%", SPREAD, optional=True)],
        _profile_ends("Profile"),
        _profile_ends("Published"),
    ],
    _beside_published,
    f"The profile is a prediction interval by run ({OWN}); the published one is Mee's. The standing curve is that of "
    "all runs, for a routine run with no calibrators. The published figures decide nothing.",
)


def _detection_limits(analyte: AnalyteResult) -> Records:
    detection = analyte.detection
    for name, limits in (
        (f"A run's own curve ({OWN})", detection.variance_function and detection),
        (f"The standing curve, for a run with no calibrators ({OWN})", detection.standing),
        ("Published: Hubaux and Vos", detection.published),
    ):
        if limits:
            yield name, limits


DETECTION_BY_RUN = StageTable(
    "Detection limits by curve",
    [
        [Field("Limits", itself)],
        [Field("Decision limit", "decision_limit", RESULT_UNIT, ROUGH), Field("LOD", "lod", RESULT_UNIT, ROUGH)],
    ],
    _detection_limits,
)
