"""The curve, the evidence for its model and weight, and how the calibrators read back on it."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from valcli.pipeline.nulls import Figure, Reasons
from valcli.pipeline.weighting import WeightBasis
from valcli.stats.runs import CurvatureTest
from valcli.study.records import Run
from valcli.vocabulary import Day

ModelBasis = Literal["pinned", "quadratic_term", "too_few_levels"]


@dataclass
class Test:
    """An F test."""

    statistic: Figure
    p: Figure
    df1: int
    df2: int


@dataclass
class Candidate:
    """One model and weight pair, by its relative back-calculation errors."""

    model: str
    weight: str
    sum_error: Figure  # the sum of the points' absolute errors
    worst_bias: Figure  # of the level furthest from its nominal, signed
    r2: Figure
    unreached: int  # points whose response this curve never reaches
    rse: Figure


@dataclass
class Residual:
    """One point of the fit."""

    sample: str
    day: Day
    nominal: float
    response: float
    found: Figure
    standardised: Figure  # e sqrt(w)


@dataclass
class RunCurve:
    """The curve of one run. Under `scope: pooled` all runs share one, which has no day."""

    day: Day | None
    run: Day | None
    instrument: str | None
    _: KW_ONLY
    n: int
    coefficients: list[float]
    r2: Figure
    rejected: list[str]  # the samples that `calibration.reject` left out of it

    @property
    def run_name(self) -> str:
        return "all runs" if self.day is None else Run(self.day, self.run, self.instrument).name


@dataclass
class Calibration:
    """The curve through all calibrators, and the evidence for its model and weight."""

    model: str
    weight: str
    n: int
    coefficients: list[float]
    standard_errors: list[Figure]
    tests: dict[str, Test | None]  # variance_ratio, levene, quadratic_term, lack_of_fit
    levels: int
    range: list[float]  # the lowest and the top level in the fit
    r2: Figure
    residual_sd: Figure  # of the logarithms, under log-log
    rse: Figure  # the relative standard error, in %
    rf_rsd: Figure  # the RSD of the response factors y / x
    rises: bool  # over the whole range
    turning_point: Figure
    unreached: int
    model_basis: ModelBasis
    curvature_test: CurvatureTest  # which test `quadratic_term` is; if not Mandel's, `tests` has `mandel` too
    weight_basis: WeightBasis
    protocol_weight: str  # what `auto` chooses, whatever the spec says
    likelihood_weight: str | None
    weight_scores: dict[str, Figure]  # for each weight, lower is better
    likelihood_scores: dict[str, Figure]
    candidates: list[Candidate]
    residuals: list[Residual]
    runs: list[RunCurve]  # the curves that controls are read off
    reasons: Reasons


@dataclass
class CalibratorDay:
    """One run's share of a calibrator level."""

    day: Day
    n: int
    intraday_bias: Figure
    interday_bias: Figure
    cv: Figure
    run: Day | None
    instrument: str | None

    @property
    def run_name(self) -> str:
        return Run(self.day, self.run, self.instrument).name


@dataclass
class PublishedCv:
    """The largest of the runs' CVs, beside the pooled one."""

    intraday_cv: Figure


@dataclass
class CalibratorLevel:
    """Accuracy and precision of the calibrators at one level."""

    nominal: float
    n: int  # points with a response
    lost: int  # points with no peak, or with a response that the curve never reaches
    injected: int  # all points that are not excluded, less those with no internal standard
    backcalc_bias: Figure
    intraday_bias: Figure
    interday_bias: Figure
    intraday_cv: Figure
    interday_cv: Figure
    days: list[CalibratorDay]  # one for each run
    reasons: Reasons
    published: PublishedCv | None = None
    _beyond_design: Collection[str] = ()

    def design_gives(self, figure: str) -> bool:
        """Whether the figure would exist if no point were lost."""
        return figure not in self._beyond_design


@dataclass
class RunBackground:
    """The background of one run, in `unit`."""

    day: Day
    run: Day | None
    instrument: str | None
    level: float


@dataclass
class Background:
    """The analyte that is there before any is added, in `unit`."""

    source: Literal["blanks", "calibrators"]
    level: Figure  # the mean of all blanks, or the native level by the curve of all calibrators
    runs: list[RunBackground]  # those that have a level of their own
    reasons: Reasons
