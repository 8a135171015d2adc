"""The experiments beside accuracy and precision: matrix effect, recovery, lots, stability and dilution."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from valcli.pipeline.nulls import Figure, Reasons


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

    nominal: float
    areas: MatrixRatios | None  # None without an internal standard
    before_extraction: Literal["pre_spike", "calibrator"]
    lots: int
    lot_cv: Figure  # of the matrix effect between lots
    lost: list[str]  # the roles in which more than a quarter of the injections have no peak
    reasons: Reasons


@dataclass
class Group:
    """Spiked samples that are judged together: one storage condition, one dilution factor, or one lot of QCs."""

    label: str  # the condition, the factor or the lot
    nominal: float
    n: int
    lost: int
    mean: Figure
    bias: Figure
    cv: Figure
    time: Figure = None

    @property
    def injected(self) -> int:
        return self.n + self.lost

    @property
    def reasons(self) -> Reasons:
        return dict.fromkeys(["bias", "cv"], "it has one result" if self.n else "it has no result")


@dataclass
class StabilityTrend:
    """The slope of a condition's time series with its 95% interval, in % of nominal for each unit of time."""

    condition: str
    nominal: float
    time_unit: str
    slope: float
    lower: Figure
    upper: Figure
    df: int
