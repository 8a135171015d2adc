"""Whether a peak is the analyte's, and what the blanks hold."""

from __future__ import annotations

from dataclasses import dataclass, field

from valcli.pipeline.nulls import Figure, Reasons
from valcli.study.records import Run
from valcli.vocabulary import Day


@dataclass
class Extreme:
    """The injection that is furthest out, of `n` that were compared."""

    value: float
    sample: str
    day: Day
    n: int
    nominal: Figure = None
    run: Day | None = None

    @property
    def run_name(self) -> str:
        return Run(self.day, self.run).name


@dataclass
class Identity:
    """Calibrators and QCs against the mean of their run's calibrators. Deviations are signed."""

    mean_rt: Figure = None
    retention_time: Extreme | None = None
    retention_time_minutes: Extreme | None = None
    ion_ratio: Extreme | None = None
    missing_qualifiers: list[str] = field(default_factory=list)  # samples with a quantifier and no qualifier
    lowest_is_area: Extreme | None = None  # in % of the run's calibrator mean
    highest_is_area: Extreme | None = None
    lowest_sn: Extreme | None = None  # under a limit for it, like the next
    relative_retention_time: Extreme | None = None  # of the retention time over the internal standard's
    reasons: Reasons = field(default_factory=dict)


@dataclass
class Blanks:
    """The worst of the blanks, or of the carry-over blanks. Areas are in % of the lowest calibrator's."""

    n: int
    peaks: int
    signal_to_noise: Extreme | None
    area: Extreme | None  # of all the peaks
    area_without_sn: Extreme | None  # of the peaks for which no S/N was exported
    peaks_without_sn: int
    internal_standard: Extreme | None  # in % of the calibrators'; zero samples do not count
    zero_samples: int  # those that were made with internal standard
    of_reporting_limit: Extreme | None  # the largest peak, in % of `acceptance.reporting_limit`


@dataclass
class Resolution:
    """The chromatographic resolution from another analyte's peak."""

    neighbour: str
    resolution: float
    n: int
