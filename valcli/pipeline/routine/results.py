"""The result of `quantify`. Its public fields are the keys of the JSON.

Concentrations are in the result unit unless a comment says `unit`, and relative figures are percentages.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal, get_args

from valcli.errors import Status
from valcli.pipeline.nulls import Figure
from valcli.pipeline.validation.results import GuidelineUsed
from valcli.readers.peak_table import InputFile
from valcli.spec.acceptance import CheckId
from valcli.study.records import Excluded, Injection
from valcli.vocabulary import Day, Verdict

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

PassOrFail = Literal["pass", "fail"]
CurveSource = Literal["day", "run", "study"]  # whose calibrators: the day's, the whole run's, or the study's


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
    qc: PassOrFail | None  # a QC's own verdict; for an unknown, that of its day's QCs
    day_qc: Verdict
    identity: PassOrFail | None
    validation: Status  # of the analyte
    notes: list[str]


@dataclass(slots=True)
class Result(Reportable):
    """One analyte in one injection of an unknown or a QC."""

    day: Day
    role: Literal["sample", "qc"]
    injection: str | None
    file: str
    line: int
    nominal: Figure
    recovery: Figure
    response: Figure
    found: Figure  # in `unit`, as read off the curve
    surrogate_recovery: Figure
    amount: Figure
    dilution: float
    rt_shift: Figure
    rt_shift_minutes: Figure
    ion_ratio_deviation: Figure


@dataclass(slots=True)
class Average(Reportable):
    """The mean of a sample's replicates."""

    n: int  # results in the mean
    days: int
    injected: int
    cv: Figure


@dataclass(slots=True)
class CurveUsed:
    """The curve that one day's injections were read off, in `unit`."""

    day: Day
    source: CurveSource
    n: int
    coefficients: list[float]
    range: list[float]
    rises: bool


@dataclass(slots=True)
class NewCalibrator:
    """A calibrator of the run, against the prediction interval of the study's curve. `nominal` is in `unit`."""

    sample: str
    day: Day
    nominal: float
    response: float
    expected: Figure
    lower: Figure
    upper: Figure
    inside: bool | None
    bias: Figure  # on its own day's curve


@dataclass(slots=True)
class QcDay:
    """The verdict of one day's QCs on that day's results."""

    day: Day
    n: int
    passed: int
    verdict: Verdict
    message: str


@dataclass(slots=True)
class ChartPoint:
    """One QC on a control chart."""

    sample: str
    day: Day
    value: float
    z: Figure  # its distance from the centre, in s
    signal: Signal | None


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
    status: Status
    reasons: list[str]  # why it did not pass
    unit: str | None
    result_unit: str | None
    validation: Status
    validation_failed: list[CheckId]
    lod: Figure
    loq: Figure
    validated_range: list[float] | None
    model: str | None
    weight: str | None
    curves: list[CurveUsed]
    calibrators: list[NewCalibrator]
    response_changed: bool | None  # the calibrators leave the study's curve by more than chance explains
    qc_rule: str
    qc_recovery: tuple[float, float] | None  # the limits of each QC; None where its interval decides
    qc_days: list[QcDay]
    control_charts: list[ControlChart]
    warnings: list[str] = field(default_factory=list)


@dataclass(slots=True, kw_only=True)
class RoutineResult:
    """A quantified run."""

    format: int
    version: str
    title: str
    unit: str | None
    result_unit: str | None
    status: Status
    spec: InputFile
    inputs: list[InputFile]  # the run's files
    study_inputs: list[InputFile]
    guideline: GuidelineUsed
    settings: dict[str, Any]
    exclusions: list[Excluded]  # from the study
    warnings: list[str]
    injections: list[Injection]
    analytes: list[AnalyteRun]
    results: list[Result]  # in run order
    averages: list[Average]  # empty unless asked for
