"""Trueness, precision and uncertainty of the final results, level by level."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

from valcli.pipeline.nulls import Figure, Reasons
from valcli.stats.uncertainty import BudgetSource
from valcli.study.records import Run
from valcli.vocabulary import Day


@dataclass
class PublishedTests:
    """The tests of the line through all runs' QCs, beside those by run."""

    p_constant: Figure
    p_proportional: Figure


@dataclass
class Trueness:
    """The line of the QCs' found against nominal concentrations."""

    intercept: float
    slope: float
    intercept_se: Figure
    slope_se: Figure
    df: int
    p_constant: Figure
    p_proportional: Figure
    p_curvature: Figure
    weight: str
    corrected: bool  # whether the results were corrected by it
    reasons: Reasons
    published: PublishedTests | None = None


@dataclass
class Uncorrected:
    """A level's results before the trueness correction."""

    mean: Figure
    bias: Figure
    rsd_r: Figure
    rsd_ip: Figure

    @property
    def recovery(self) -> Figure:
        """The mean in % of the nominal."""
        return None if self.bias is None else 100 + self.bias


@dataclass
class Interval:
    """A 95% confidence interval, in %."""

    lower: float
    upper: float


@dataclass
class ProfileInterval:
    """The beta-expectation tolerance interval, in % from nominal."""

    lower: float
    upper: float


@dataclass
class BudgetTerm:
    """One source of uncertainty."""

    source: BudgetSource
    standard: float  # in % of the level's mean
    df: Figure  # None is infinite
    share: Figure  # % of the combined variance


@dataclass
class Uncertainty:
    """The uncertainty of a result at one level, in % of the level's mean."""

    standard: float
    df: Figure  # None is infinite
    k: float
    expanded: float
    expanded_k2: float
    budget: list[BudgetTerm]
    mean: float  # that these are percentages of
    basis: Literal["budget", "prediction"] = "budget"  # the GUM's sum of terms, or a prediction interval
    _prediction: list[float] | None = None

    @property
    def prediction(self) -> list[float] | None:
        """The fields of its `Prediction`."""
        return self._prediction


@dataclass
class PublishedIntervals:
    """What the published formulas make of a level's results, beside the figures by run."""

    profile: ProfileInterval | None
    expanded: Figure


@dataclass
class LevelDay:
    """One run's results at a level."""

    day: Day
    n: int
    mean: Figure
    bias: Figure
    cv: Figure
    run: Day | None
    instrument: str | None

    @property
    def run_name(self) -> str:
        return Run(self.day, self.run, self.instrument).name


@dataclass
class Level:
    """The final results at one level: of the QCs or, where there are none, of the calibrators."""

    nominal: Figure
    level: str | None  # its label, where it has no nominal
    n: int  # points with a result
    lost: int
    injected: int
    mean: Figure
    bias: Figure
    rsd_r: Figure
    rsd_run: Figure  # between the runs of a day
    rsd_ip: Figure
    injection_cv: Figure  # between repeat injections of one preparation
    cv: Figure  # the plain CV of all results
    horwitz: Figure  # the RSD that Horwitz predicts
    horrat_r: Figure
    horrat_ip: Figure
    uncorrected: Uncorrected  # the same figures if no correction was made
    profile: ProfileInterval | None
    uncertainty: Uncertainty | None
    standing: Uncertainty | None  # of a result on the curve of all runs; by run only
    published: PublishedIntervals | None
    days: list[LevelDay]  # one for each run
    reasons: Reasons
    bias_interval: Interval | None = None
    rsd_r_interval: Interval | None = None
    rsd_ip_interval: Interval | None = None
    _beyond_design: Collection[str] = ()

    def design_gives(self, figure: str) -> bool:
        """Whether the figure would exist if no point were lost."""
        return figure not in self._beyond_design
