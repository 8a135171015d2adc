"""The result of `quantify`. Its public fields are the keys of the JSON.

Concentrations are in the result unit unless a comment says `unit`, and relative figures are percentages.
"""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Literal, get_args

from valcli.errors import Status
from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.results import GuidelineUsed
from valcli.readers.peak_table import InputFile
from valcli.spec.acceptance import CheckId
from valcli.study.records import Excluded, Injection, Run, titled
from valcli.vocabulary import Day, Factor, Verdict

Flag = Literal[
    "not_detected",
    "above_range",
    "below_lod",
    "unvalidated",
    "below_loq",
    "no_internal_standard",
    "no_surrogate",
    "not_quantified",  # there is a peak, and neither a curve nor an exported concentration for it
]
FLAGS: tuple[Flag | None, ...] = (None, *get_args(Flag))
FLAG_CODES = {flag: code for code, flag in enumerate(FLAGS)}
FAILED_INJECTION: tuple[Flag, ...] = ("no_internal_standard", "no_surrogate", "not_quantified")

Signal = Literal["beyond_2s", "two_of_three", "beyond_3s"]
OUT_OF_CONTROL: tuple[Signal, ...] = ("two_of_three", "beyond_3s")
WestgardRule = Literal["1-3s", "2-2s", "R-4s", "4-1s", "10-x"]

RunRule = Literal["qcs", "curve", "design", "bracket", "dilution", "range", "unit"]
LeftOut = Literal["rejected", "excluded", "lost"]  # lost: with no peak, or no internal standard
PassOrFail = Literal["pass", "fail"]
CurveSource = Literal["day", "run", "study"]  # whose calibrators: the day's, the whole run's, or the study's


def _place(day: Day, run: Day | None, instrument: str | None) -> Run:
    return Run(day, run, instrument, is_day=day == run)


@dataclass(slots=True)
class Reportable:
    """What is reported of one analyte in one sample. `standard` and `expanded` are absolute."""

    sample: str
    analyte: str
    value: Figure
    standard: Figure
    expanded: Figure
    df: Figure  # None beside an uncertainty is infinite
    k: Figure
    flag: Flag | None
    reported: str  # `117 ± 52 ng/g`, `< LOQ`
    unit: str | None
    level: Figure  # the validation's level whose uncertainty it has
    qc: PassOrFail | None  # a QC's own verdict; for an unknown, that of its run
    day_qc: Verdict  # what its run's QCs, curve and design say of it
    identity: PassOrFail | None
    validation: Status  # of the analyte
    notes: list[str]
    _: KW_ONLY
    group: dict[Factor, str] = field(default_factory=dict)  # its part of a study that is split
    lod: Figure = None  # the limits in this sample, at its own amount and dilution
    loq: Figure = None
    uloq: Figure = None
    under_cc_alpha: bool | None = None  # None with no legal limit, or where the result cannot tell
    holds: tuple[str, ...] = ()  # why it must not be released, in a few words each
    cautions: tuple[str, ...] = ()  # what to look at before it is

    @property
    def title(self) -> str:
        """The analyte's name and, in a study that is split, its part."""
        return titled(self.analyte, self.group)


@dataclass(slots=True)
class Result(Reportable):
    """One analyte in one injection of an unknown or a QC."""

    day: Day
    role: Literal["sample", "qc", "dilution"]
    injection: str | None
    file: str
    line: int
    nominal: Figure
    recovery: Figure
    response: Figure
    found: Figure  # in `unit`: as read off the curve, less the `background`
    surrogate_recovery: Figure
    amount: Figure
    dilution: float
    rt_shift: Figure
    rt_shift_minutes: Figure
    ion_ratio_deviation: Figure
    run: Day | None = None  # None where its day is its run
    instrument: str | None = None
    acquired: str | None = None
    exported: Figure = None  # the export's own result
    background: Figure = None  # in `unit`; a native level that is added is negative
    injections: int = 1  # of one preparation, whose mean this is
    injection_cv: Figure = None

    @property
    def place(self) -> Run:
        return _place(self.day, self.run, self.instrument)


@dataclass(slots=True)
class Average(Reportable):
    """The mean of a sample's replicates."""

    n: int  # results in the mean
    days: int
    injected: int
    cv: Figure


@dataclass(slots=True)
class CurveUsed:
    """The curve that one run's injections were read off, in `unit`."""

    day: Day
    source: CurveSource
    n: int
    coefficients: list[float]
    range: list[float]
    rises: bool
    run: Day | None = None
    instrument: str | None = None
    verdict: Verdict = "not_run"
    rejected: list[str] = field(default_factory=list)  # the calibrators that were dropped from it

    @property
    def place(self) -> Run:
        return _place(self.day, self.run, self.instrument)


@dataclass(slots=True)
class NewCalibrator:
    """A calibrator of the run, against the prediction interval of the study's curve. `nominal` is in `unit`."""

    sample: str
    day: Day
    nominal: float
    response: Figure
    expected: Figure
    lower: Figure
    upper: Figure
    inside: bool | None
    bias: Figure  # on the curve that its run is read off
    run: Day | None = None
    instrument: str | None = None
    verdict: PassOrFail | None = None  # None with no limit
    left_out: LeftOut | None = None  # why it is not in the curve

    @property
    def place(self) -> Run:
        return _place(self.day, self.run, self.instrument)


@dataclass(slots=True)
class QcDay:
    """The verdict of one run's QCs on that run's results."""

    day: Day
    n: int
    passed: int
    verdict: Verdict
    message: str
    run: Day | None = None
    instrument: str | None = None


@dataclass(slots=True)
class Finding:
    """What one rule says of a run."""

    rule: RunRule
    verdict: Verdict
    message: str


@dataclass(slots=True)
class RunVerdict:
    """One run for one analyte. `verdict` holds for all its results; some findings hold for only a few of them."""

    day: Day
    run: Day | None
    instrument: str | None
    verdict: Verdict
    findings: list[Finding]

    @property
    def place(self) -> Run:
        return _place(self.day, self.run, self.instrument)


@dataclass(slots=True)
class QcSummary:
    """The QCs of one level over all accepted runs (ICH M10, 3.3.2)."""

    nominal: float
    n: int
    runs: int
    bias: float
    cv: Figure
    among_unknowns: bool  # the level lies inside the span of the unknowns' results (3.3.3)


@dataclass(slots=True)
class ChartPoint:
    """One QC on a control chart."""

    sample: str
    day: Day
    value: float
    z: Figure  # its distance from the centre, in s
    signal: Signal | None
    rules: list[WestgardRule] = field(default_factory=list)  # those that it breaks
    date: str | None = None  # ISO 8601, with the time if it is known
    run: Day | None = None
    file: str | None = None
    earlier: bool = False  # of the history, and not of the run that is reported

    @property
    def out_of_control(self) -> bool:
        return bool(self.rules) or self.signal in OUT_OF_CONTROL

    @property
    def broken_rules(self) -> list[str]:
        """What puts it out of control, in words."""
        return [*self.rules] or ["two of three beyond 2 s"] * self.out_of_control


@dataclass(slots=True)
class ControlChart:
    """The QCs of one nominal, in run order. `basis` is where the centre and s come from."""

    nominal: float
    centre: Figure
    sd: Figure
    basis: Literal["study_qcs", "study_calibrators", "run_qcs"] | None
    points: list[ChartPoint]


@dataclass(slots=True, kw_only=True)
class AnalyteRun:
    """One analyte in the run: what its validation gave, its curves and its QCs."""

    name: str
    group: dict[Factor, str] = field(default_factory=dict)
    status: Status
    reasons: list[str]  # why it did not pass
    unit: str | None
    result_unit: str | None
    validation: Status
    validation_failed: list[CheckId]
    lod: Figure
    loq: Figure
    validated_range: list[float] | None
    cc_alpha: Figure = None
    model: str | None
    weight: str | None
    curves: list[CurveUsed]
    calibrators: list[NewCalibrator]
    response_changed: bool | None  # the calibrators leave the study's curve by more than chance explains
    qc_rule: str
    qc_recovery: tuple[float, float] | None  # the limits of each QC; None where they vary, or its interval decides
    qc_days: list[QcDay]
    runs: list[RunVerdict] = field(default_factory=list)
    qc_summary: list[QcSummary] = field(default_factory=list)  # empty with fewer than two accepted runs
    control_charts: list[ControlChart]
    warnings: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        """Its name and, in a study that is split, its part."""
        return titled(self.name, self.group)


@dataclass(slots=True, kw_only=True)
class RoutineResult:
    """A quantified run."""

    format: int
    version: str
    title: str
    document: dict[str, str] = field(default_factory=dict)  # the spec's, for the head of each report
    analysis_dates: list[str] = field(default_factory=list)
    unit: str | None
    result_unit: str | None
    status: Status
    spec: InputFile
    inputs: list[InputFile]  # the run's files
    study_inputs: list[InputFile]
    history_inputs: list[InputFile] = field(default_factory=list)
    guideline: GuidelineUsed
    settings: dict[str, Any]
    exclusions: list[Excluded]  # from the study, and then from the run
    warnings: list[str]
    injections: list[Injection]
    analytes: list[AnalyteRun]
    results: list[Result]  # in run order
    averages: list[Average]  # empty unless asked for
