"""The result of a validation. Its public fields are the keys of the result JSON, format 1."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from valcli.errors import Status
from valcli.pipeline.nulls import Reasons
from valcli.pipeline.validation.figures.calibration import Background, Calibration, CalibratorLevel
from valcli.pipeline.validation.figures.decision import Decision
from valcli.pipeline.validation.figures.detection import Detection
from valcli.pipeline.validation.figures.experiments import FactorValue, Group, MatrixLevel, StabilityTrend
from valcli.pipeline.validation.figures.identity import Blanks, Identity, Resolution
from valcli.pipeline.validation.figures.levels import Level, Trueness
from valcli.pipeline.validation.figures.runs import RunCount, WorstCalibrator
from valcli.pipeline.verdicts import Check
from valcli.readers.peak_table import InputFile
from valcli.spec.acceptance import CheckId
from valcli.spec.method import Method
from valcli.spec.requirements import Shown
from valcli.spec.study import AnalyteSpec
from valcli.stats.arrays import Bools, Floats, Ints
from valcli.study.records import Excluded, Injection, titled
from valcli.vocabulary import Day, Factor

NO_CURVE, POOLED_CURVE = -1, 0  # in `Points.curve`; from 1 on come the curves in `calibration.runs`


class SingleInjections(NamedTuple):
    """For plots: each injection by itself, and where one that was excluded or rejected would stand."""

    deviation: Floats  # % from its nominal: a calibrator on the all-data curve, a control by its final result
    bias_in_run: Floats
    residual: Floats
    result: Floats
    left_out: Bools  # excluded, or an injection of a calibrator that was rejected


@dataclass(slots=True)
class Points:
    """An analyte in each injection, in run order, as columns. NaN is "none"."""

    injection: Ints  # positions in `StudyResult.injections`
    day: Ints  # positions among the study's days
    run: Ints  # positions among its runs
    role: list[str]  # the injection's, but `blank` for a calibrator of nominal 0 that is not in the fit
    nominal: Floats  # its level's, in `unit`
    weighed: Floats  # its own nominal
    is_repeat: Bools  # a later injection of a preparation, whose mean result stands with the first
    area: Floats  # the height, with `measure: height`
    is_area: Floats
    is_share: Floats  # % of the mean of its run's calibrators
    response: Floats
    found: Floats  # in `unit`: calibrators on the all-data curve, controls on the curve that quantifies them
    curve: Ints  # which curve `found` was read off; NO_CURVE where it is the export's own, or missing
    bias: Floats  # of `found`, with its background
    bias_in_run: Floats  # of a calibrator on its own run's curve, unless the scope is pooled
    rejected: Bools  # a calibrator that `calibration.reject` dropped; its biases are on the final curves
    background: Floats  # what `background` adds to `found`; 0 without that key
    in_lots: Bools  # a QC that is judged with its lot of matrix, and not in its level
    in_small_run: Bools  # a QC that only counts towards accepting its run
    judged: Bools  # a spiked point that has a result, or that is lost
    result: Floats  # in the result unit, after all corrections; for the points behind `levels` and the groups
    residual: Floats  # standardised, e sqrt(w) / s; for the points in the fit
    rt: Floats
    sn: Floats
    ion_ratios: Floats  # a row for each qualifier
    single: SingleInjections
    file: list[str]
    line: Ints
    excluded: list[bool]
    note: list[str]  # "not detected", "excluded: vial ran dry", "possible outlier"... or ""


@dataclass(slots=True, kw_only=True)
class AnalyteResult:
    """All figures and verdicts of one analyte. `reasons` says why a stage is None or empty."""

    name: str
    group: dict[Factor, str] = field(default_factory=dict)  # its part of a study that is split, such as one matrix
    status: Status = "incomplete"
    failed: list[CheckId] = field(default_factory=list)
    unit: str | None
    result_unit: str | None
    internal_standard: str | None
    calibration: Calibration | None = None
    detection: Detection
    background: Background | None = None  # with the key of that name
    calibrators: list[CalibratorLevel] = field(default_factory=list)
    worst_calibrators: list[WorstCalibrator] = field(default_factory=list)  # with `calibrators: each`
    run_counts: list[RunCount] = field(default_factory=list)
    trueness: Trueness | None = None
    levels_from: Literal["qc", "calibrator"] | None = None
    levels: list[Level] = field(default_factory=list)
    lots: list[Group] = field(default_factory=list)
    factors: list[FactorValue] = field(default_factory=list)
    matrix: list[MatrixLevel] = field(default_factory=list)
    identity: Identity = field(default_factory=Identity)
    blanks: Blanks | None = None
    carryover: Blanks | None = None
    resolution: list[Resolution] = field(default_factory=list)
    stability: list[Group] = field(default_factory=list)
    stability_trends: list[StabilityTrend] = field(default_factory=list)
    dilution: list[Group] = field(default_factory=list)
    decision: Decision | None = None  # with a legal limit
    checks: list[Check] = field(default_factory=list)
    without_exclusions: WithoutExclusions | None = None  # None where no exclusion touches it
    warnings: list[str] = field(default_factory=list)  # without the analyte's name
    reasons: Reasons = field(default_factory=dict)
    _spec: AnalyteSpec
    _position: int
    _points: Points
    _checks_by_record: dict[int, dict[str, Check]] | None = field(default=None, repr=False, compare=False)

    @property
    def title(self) -> str:
        """Its name and, in a study that is split, its part."""
        return titled(self.name, self.group)

    @property
    def levels_with_nominal(self) -> list[tuple[float, Level]]:
        """The levels that have a nominal, each behind it."""
        return [(level.nominal, level) for level in self.levels if level.nominal is not None]

    @property
    def method(self) -> Method:
        """The analyte's settings after defaults, its acceptance limits among them."""
        return self._spec.method

    @property
    def spec(self) -> AnalyteSpec:
        """All that the spec says of the analyte."""
        return self._spec

    @property
    def checks_by_record(self) -> dict[int, dict[str, Check]]:
        """The check of each figure that was judged: by the `id` of the figure's record, and then by its name."""
        if self._checks_by_record is None:
            self._checks_by_record = {}
            for check in sorted(self.checks, key=lambda check: check.verdict == "fail"):  # of two, a failure stands
                if check.source:
                    record, figure = check.source
                    self._checks_by_record.setdefault(id(record), {})[figure] = check
        return self._checks_by_record

    @property
    def position(self) -> int:
        """Where it stands among the study's analytes."""
        return self._position

    @property
    def points(self) -> Points:
        return self._points


@dataclass(slots=True)
class Suspect:
    """An injection without which failed checks would pass. That is no cause for an exclusion, but a place to look."""

    sample: str
    day: Day
    run: Day | None
    position: int  # in `StudyResult.injections`
    analytes: list[str]  # those whose checks would pass
    explains: int  # the count of those checks
    evidence: str  # what is odd about it
    exclusion: dict[str, list[str]]  # the keys of an entry under `exclude` that would take it


@dataclass(slots=True)
class WithoutExclusions:
    """An analyte's verdict with the excluded and the ignored injections put back."""

    status: Status
    failed: list[CheckId]
    validated_range: list[float] | None


RequirementStatus = Literal["met", "failed", "not_done", "not_judged"]


@dataclass(slots=True)
class RequirementOutcome:
    """One requirement of the guideline. `not_judged` is one that peak data cannot show."""

    section: str
    rule: str
    checked: str  # what the rule was checked against: official, summary or memory
    status: RequirementStatus
    checks: list[str]
    shows: Shown | None  # a figure that need only be reported
    own_limits: list[str]  # the guideline's settings that the spec changes
    failed: list[str]  # the analytes, as in the next two
    not_done: list[str]
    warned: list[str]


@dataclass(slots=True)
class GuidelineUsed:
    """Where the limits came from, and how far its numbers were checked."""

    name: str
    title: str | None
    source: str
    edition: str
    checked: str
    overridden: list[str]  # the acceptance keys that the spec sets itself


@dataclass(slots=True, kw_only=True)
class StudyResult:
    """A validated study."""

    format: int
    version: str  # of valcli
    title: str
    document: dict[str, str] = field(default_factory=dict)  # the spec's, for the head of each report
    analysis_dates: list[str] = field(default_factory=list)  # empty if the data have none
    unit: str | None
    result_unit: str | None
    status: Status
    spec: InputFile
    inputs: list[InputFile]  # the data files, and a laboratory's own guideline file
    guideline: GuidelineUsed
    requirements: list[RequirementOutcome] = field(default_factory=list)
    settings: dict[str, Any]
    exclusions: list[Excluded]
    status_without_exclusions: Status | None = None  # None with no exclusions, or for the reason in `reasons`
    suspects: list[Suspect] = field(default_factory=list)
    reasons: Reasons = field(default_factory=dict)
    warnings: list[str]  # the study's, then each analyte's behind its name
    injections: list[Injection]
    analytes_left_out: list[str]  # by --analyte
    analytes: list[AnalyteResult]
    _limits_in_force: list[tuple[CheckId, str, list[str]]] | None = field(
        default=None, init=False, repr=False, compare=False
    )
