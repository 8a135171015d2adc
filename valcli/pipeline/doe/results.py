"""The result of a fit. Its public fields are the keys of the result JSON, format 1."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from valcli.errors import Status
from valcli.pipeline.doe.coding import Coding, Settings
from valcli.readers.peak_table import InputFile
from valcli.spec.doe import Factor, Goal, ModelName
from valcli.stats.arrays import Floats
from valcli.stats.doe.regression import Fit, FTest, Noise
from valcli.stats.doe.surface import Kind
from valcli.version import RESULT_FORMAT, VERSION

PathKind = Literal["steepest_ascent", "steepest_descent", "canonical", "ridge"]


@dataclass(frozen=True)
class TermEstimate:
    """One coefficient in coded units: half the change from low to high.

    `aliases` are the two-factor interactions outside the model that it also holds.
    """

    term: str
    estimate: float
    standard_error: float | None
    t: float | None
    p: float | None
    significant: bool
    aliases: list[str]


@dataclass(frozen=True)
class HalfNormal:
    """The terms but the intercept, with their sizes brought to one `standard_error`.

    A size above `margin` is significant. With Lenth's method, one above `simultaneous_margin` is so even among all.
    """

    sizes: list[float]
    quantiles: list[float]
    standard_error: float | None
    margin: float | None
    simultaneous_margin: float | None


@dataclass(frozen=True)
class Prediction:
    """What the model expects of one more run, with its prediction interval. `inside` the region studied, or not."""

    settings: Settings
    predicted: float
    lower: float | None
    upper: float | None
    inside: bool


@dataclass(frozen=True)
class CanonicalAnalysis:
    """Eigenvalues, largest first, with their axes in coded units. Those marked `flat` are taken as zero."""

    eigenvalues: list[float]
    axes: list[Settings]
    flat: list[bool]
    kind: Kind
    stationary_point: Settings
    predicted: float
    inside: bool


@dataclass(frozen=True)
class Sensitivity:
    """How far a factor moves the response between low and high, in % of the response at the centre."""

    factor: str
    change: float
    lower: float | None
    upper: float | None
    limit: float
    verdict: Literal["pass", "warn", "fail"]


@dataclass(kw_only=True)
class ResponseFit:
    """One response. `observed` and `fitted` have a value for each run, and `next_runs` one for each point of `path`."""

    name: str
    status: Status = "pass"
    goal: Goal
    n: int
    residual_df: int
    terms: list[TermEstimate]
    r2: float | None
    r2_adjusted: float | None
    noise: Noise | None
    lack_of_fit: FTest | None
    curvature: FTest | None
    half_normal: HalfNormal
    canonical: CanonicalAnalysis | None = None
    best: Prediction | None = None
    path_kind: PathKind | None = None
    path: list[Settings] = field(default_factory=list)
    next_runs: list[Prediction] = field(default_factory=list)
    robustness: list[Sensitivity] = field(default_factory=list)
    observed: list[float | None]
    fitted: list[float | None]
    reasons: dict[str, str]  # why a figure is null, by its key
    warnings: list[str] = field(default_factory=list)  # without the response's name
    _fit: Fit = field(repr=False)
    _coding: Coding = field(repr=False)

    def predict(self, settings: Floats) -> Floats:
        """The fitted response at each row of settings, given in the instrument's units and the factors' order."""
        return self._fit.predict(self._coding.coded(settings))


@dataclass(frozen=True)
class Compromise:
    """The settings that suit all responses best, each counting by its relative change, and what each then gives."""

    settings: Settings
    responses: dict[str, Prediction]


@dataclass(frozen=True)
class MadeRun:
    """One row of the run list."""

    run: str
    settings: Settings
    centre: bool


@dataclass(frozen=True, kw_only=True)
class FitResult:
    """A fitted experiment. The fields from `response` to `best` repeat those of the first of `responses`."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    title: str
    status: Status
    model: ModelName
    alpha: float
    response: str
    terms: list[TermEstimate]
    r2: float | None
    r2_adjusted: float | None
    lack_of_fit: FTest | None
    curvature: FTest | None
    path: list[Settings]
    canonical: CanonicalAnalysis | None
    best: Prediction | None
    responses: list[ResponseFit]
    compromise: Compromise | None
    factors: dict[str, Factor]
    runs: list[MadeRun]
    spec: InputFile
    inputs: list[InputFile]
    settings: dict[str, Any]
    warnings: list[str]
