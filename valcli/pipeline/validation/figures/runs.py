"""How many of a run's calibrators, and of its QCs, pass."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from valcli.pipeline.nulls import Figure
from valcli.vocabulary import Day


class CountedPoint(NamedTuple):
    """A calibrator or a QC in the count of its run."""

    sample: str
    nominal: float  # in the result unit
    bias: Figure  # None if it is lost or excluded
    passes: bool
    is_excluded: bool


@dataclass
class RunCount:
    """The counts that accept a run. Those of the QCs are for a run with too few of them for accuracy and precision."""

    day: Day
    run: Day | None
    instrument: str | None
    _name: str
    calibrators: int | None = None  # rejected and excluded ones too
    calibrators_passing: int | None = None
    calibrator_share: Figure = None
    levels_passing: int | None = None  # at which half of the calibrators pass
    ends_passing: int | None = None  # of the lowest and the top level, in an accuracy and precision run
    qcs: int | None = None
    qcs_passing: int | None = None
    qc_share: Figure = None
    weakest_qc_share: Figure = None  # of the level at which the fewest pass
    _calibrator_points: list[CountedPoint] = field(default_factory=list)
    _qc_points: list[CountedPoint] = field(default_factory=list)

    @property
    def run_name(self) -> str:
        return self._name

    @property
    def calibrator_points(self) -> list[CountedPoint]:
        return self._calibrator_points

    @property
    def qc_points(self) -> list[CountedPoint]:
        return self._qc_points


@dataclass
class WorstCalibrator:
    """The calibrator of a level that is furthest from its nominal on its own run's curve."""

    nominal: float  # in `unit`
    sample: str
    day: Day
    run: Day | None
    bias: float
    _run_name: str

    @property
    def run_name(self) -> str:
        return self._run_name
