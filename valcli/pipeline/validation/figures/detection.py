"""The detection limit and the validated range."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from valcli.pipeline.nulls import Figure, Reasons
from valcli.vocabulary import Day


@dataclass
class LodByLevels:
    """The limits from the lowest `levels` levels, and the p of their quadratic term."""

    levels: int
    top: float
    decision_limit: Figure
    lod: Figure
    p_quadratic: Figure


@dataclass
class Estimate:
    """The limits by one method."""

    method: str
    lod: float
    loq: Figure  # calculated


@dataclass
class RunLimits:
    """The limits of one run, on its own linear segment."""

    day: Day
    run: Day | None
    instrument: str | None
    levels_used: int
    decision_limit: Figure
    lod: Figure
    calculated_loq: Figure


@dataclass
class StandingLimits:
    """The limits for a run with no calibrators, whose results are read off the curve of the whole study."""

    decision_limit: float
    lod: Figure
    reasons: Reasons


@dataclass
class PublishedLimits:
    """The limits of Hubaux and Vos, beside those by run."""

    decision_limit: Figure
    lod: Figure


@dataclass
class VarianceFunction:
    """The scatter of a response within runs: a constant part, and one in proportion to the concentration."""

    crossover: Figure  # the concentration at which both are equal; None is infinite, so the scatter is constant
    lowest_sd: float  # of a response at the lowest calibrator
    df: float
    runs: int
    runs_bend_differently: bool  # and the higher limits of Hubaux and Vos are therefore the study's


@dataclass
class Band:
    """The Hubaux-Vos line with its one-sided prediction limits, as responses at concentrations `x`."""

    x: list[float]
    line: list[float]
    lower: list[float]
    upper: list[float]
    critical_response: float


@dataclass
class Detection:
    """The detection limit, and the range that was validated."""

    method: str
    levels_used: int | None = None
    decision_limit: Figure = None
    lod: Figure = None
    loq: Figure = None  # the lowest validated level
    calculated_loq: Figure = None  # by the formula of `method`
    validated_range: list[float] | None = None  # its lowest and its top level
    range_basis: Literal["limits", "no_limits"] = "limits"  # with no limits, the levels from the LOD up
    profile_crossings: list[float] = field(default_factory=list)  # where the profile meets its limit
    data: Literal["calibrator", "lod"] | None = None  # the role of the injections that were used
    weight: str | None = None
    n: int | None = None
    by_levels: list[LodByLevels] = field(default_factory=list)
    cross_check: Figure = None  # the `blanks` formula on the lowest level's replicates
    confirmation_sn: Figure = None  # the lowest S/N of the lod_check samples
    estimates: list[Estimate] = field(default_factory=list)  # by every method that the data allow
    runs: list[RunLimits] = field(default_factory=list)  # with `scope: run`; the limits above are their means
    standing: StandingLimits | None = None  # this and the next two: with the method variance-function
    variance_function: VarianceFunction | None = None
    published: PublishedLimits | None = None
    reasons: Reasons = field(default_factory=dict)
    _band: Band | None = None
    _lod_by_run: Figure = None

    @property
    def lod_by_run(self) -> Figure:
        """What `scope: run` would give. It is known only where the LOD lies above the lowest level."""
        return self._lod_by_run

    @property
    def band(self) -> Band | None:
        """What a plot of the limits needs."""
        return self._band
