"""The experiments beside accuracy and precision: matrix effect, recovery, lots, stability and dilution."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from valcli.pipeline.nulls import Figure, Reasons
from valcli.vocabulary import Factor, Role


@dataclass
class MatrixRatios:
    """Matrix effect, recovery and process efficiency with their SDs."""

    matrix_effect: Figure
    recovery: Figure
    process_efficiency: Figure
    matrix_effect_sd: Figure
    recovery_sd: Figure
    process_efficiency_sd: Figure


@dataclass
class MatrixLevel(MatrixRatios):
    """The ratios at one level, on responses. `areas` has them on raw areas: what the internal standard hides."""

    nominal: Figure
    level: str | None  # its label, where it has no nominal
    areas: MatrixRatios | None  # None without an internal standard
    before_extraction: Role  # pre_spike, or the role that stands in for it
    lots: int
    lot_cv: Figure  # of the matrix effect between lots
    lost: list[str]  # the roles in which more than a quarter of the injections have no peak
    reasons: Reasons
    area_lot_cv: Figure = None  # these three are on areas, under `matrix_effect_on: areas`
    standard_matrix_effect: Figure = None  # of the internal standard
    standard_lot_cv: Figure = None


@dataclass
class Group:
    """Spiked samples that are judged together: one storage condition, one dilution factor, or one lot of QCs."""

    label: str  # the condition, the factor or the lot
    nominal: Figure
    n: int
    lost: int
    mean: Figure
    bias: Figure
    cv: Figure
    time: Figure = None
    level: str | None = None  # the level's label, where it has no nominal
    against: Literal["nominal", "time 0", "QCs", "itself"] = "nominal"  # what `bias` refers to; the start has none
    reasons: Reasons = field(default_factory=dict)

    @property
    def injected(self) -> int:
        return self.n + self.lost

    def design_gives(self, figure: str) -> bool:
        """Whether the figure would exist if no point were lost."""
        return self.injected > 1 if figure == "cv" else self.nominal is not None or self.against != "nominal"


@dataclass
class StabilityTrend:
    """The slope of a time series with its 95% interval, in % of the nominal or of the start for each unit of time."""

    condition: str
    nominal: Figure
    time_unit: str
    slope: float
    lower: Figure
    upper: Figure
    df: int
    level: str | None = None  # the level's label, where it has no nominal


@dataclass
class FactorValue:
    """One matrix, instrument or analyst at one level, and how far it lies from the first of its kind."""

    factor: Factor
    value: str
    nominal: Figure
    level: str | None  # its label, where it has no nominal
    n: int
    mean: Figure
    bias: Figure
    cv: Figure
    against: str | None = None  # None for the first
    difference: Figure = None  # in % of the nominal, with its 95% interval
    lower: Figure = None
    upper: Figure = None
    df: Figure = None
    basis: Literal["runs", "results"] | None = None  # whether the runs' means or the single results were compared
    reasons: Reasons = field(default_factory=dict)
