"""The figures of one analyte, stage by stage. They hold no verdicts.

A figure that the data cannot give is None, and the `reasons` of its record says why, under the figure's name.
Relative figures are percentages. `Calibration` and `CalibratorLevel` are in the spec's `unit`; all other
concentrations are in the result unit. The fields are the keys of the result JSON, which is written twice as
fast from classes without slots.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from valcli.stats.uncertainty import BudgetSource
from valcli.vocabulary import Day

Figure = float | None
Reasons = dict[str, str]

WeightBasis = Literal[
    "pinned",  # by the spec
    "equal_variances",  # the variance ratio is not significant, so 1
    "variance_scores",  # it is significant, so the lower score of 1/x and 1/x^2
    "likelihood",
    "backcalc_errors",  # no replicates to test, so the smallest back-calculation errors
    "zero_level",  # include_zero rules out 1/x and 1/x^2, so 1
]
ModelBasis = Literal["pinned", "quadratic_term", "too_few_levels"]


def too_many_lost(lost: int, injected: int) -> bool:
    """With more than a quarter of its points gone, a level is not judged on the survivors."""
    return 4 * lost > injected


@dataclass
class Test:
    """An F test."""

    statistic: Figure
    p: Figure
    df1: int
    df2: int


@dataclass
class Candidate:
    """One model and weight pair, by its relative back-calculation errors."""

    model: str
    weight: str
    sum_error: Figure  # the sum of the points' absolute errors
    worst_bias: Figure  # of the level furthest from its nominal, signed
    r2: Figure
    unreached: int  # points whose response this curve never reaches


@dataclass
class Residual:
    """One point of the fit."""

    sample: str
    day: Day
    nominal: float
    response: float
    found: Figure
    standardised: Figure  # e sqrt(w)


@dataclass
class Calibration:
    """The curve through all calibrators, and the evidence for its model and weight."""

    model: str
    weight: str
    n: int
    coefficients: list[float]
    standard_errors: list[Figure]
    tests: dict[str, Test | None]  # variance_ratio, levene, quadratic_term, lack_of_fit
    levels: int
    range: list[float]  # the lowest and the top level in the fit
    r2: Figure
    residual_sd: Figure
    rises: bool  # over the whole range
    turning_point: Figure
    unreached: int
    model_basis: ModelBasis
    weight_basis: WeightBasis
    protocol_weight: str  # what `auto` chooses, whatever the spec says
    likelihood_weight: str | None
    weight_scores: dict[str, Figure]  # for each weight, lower is better
    likelihood_scores: dict[str, Figure]
    candidates: list[Candidate]
    residuals: list[Residual]
    reasons: Reasons


@dataclass
class LodByLevels:
    """The limits from the lowest `levels` levels, and the p of their quadratic term."""

    levels: int
    top: float
    decision_limit: Figure
    lod: Figure
    p_quadratic: Figure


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
    loq: Figure = None
    validated_range: list[float] | None = None  # its lowest and its top level
    range_basis: Literal["limits", "no_limits"] = "limits"  # with no limits, the levels from the LOD up
    profile_crossings: list[float] = field(default_factory=list)  # where the profile meets its limit
    data: Literal["calibrator", "lod"] | None = None  # the role of the injections that were used
    weight: str | None = None
    n: int | None = None
    by_levels: list[LodByLevels] = field(default_factory=list)
    cross_check: Figure = None  # the `blanks` formula on the lowest level's replicates
    confirmation_sn: Figure = None  # the lowest S/N of the lod_check samples
    reasons: Reasons = field(default_factory=dict)
    _band: Band | None = None

    @property
    def band(self) -> Band | None:
        """What a plot of the limits needs."""
        return self._band


@dataclass
class CalibratorDay:
    """One day's share of a calibrator level."""

    day: Day
    n: int
    intraday_bias: Figure
    interday_bias: Figure
    cv: Figure


@dataclass
class CalibratorLevel:
    """Accuracy and precision of the calibrators at one level."""

    nominal: float
    n: int  # points with a response
    lost: int  # points with no peak, or with a response that the curve never reaches
    injected: int  # all points that are not excluded, less those with no internal standard
    backcalc_bias: Figure
    intraday_bias: Figure
    interday_bias: Figure
    intraday_cv: Figure
    interday_cv: Figure
    days: list[CalibratorDay]
    reasons: Reasons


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


@dataclass
class Uncorrected:
    """A level's results before the trueness correction."""

    mean: Figure
    bias: Figure
    rsd_r: Figure
    rsd_ip: Figure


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


@dataclass
class LevelDay:
    """One day's results at a level."""

    day: Day
    n: int
    mean: Figure
    bias: Figure
    cv: Figure


@dataclass
class Level:
    """The final results at one level: of the QCs or, where there are none, of the calibrators."""

    nominal: float
    n: int  # points with a result
    lost: int
    injected: int
    mean: Figure
    bias: Figure
    rsd_r: Figure
    rsd_ip: Figure
    cv: Figure  # the plain CV of all results
    horwitz: Figure  # the RSD that Horwitz predicts
    horrat_r: Figure
    horrat_ip: Figure
    uncorrected: Uncorrected  # the same figures if no correction was made
    profile: ProfileInterval | None
    uncertainty: Uncertainty | None
    days: list[LevelDay]
    reasons: Reasons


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


@dataclass
class Extreme:
    """The injection that is furthest out, of `n` that were compared."""

    value: float
    sample: str
    day: Day
    n: int
    nominal: Figure = None


@dataclass
class Identity:
    """Calibrators and QCs against the mean of their day's calibrators. Deviations are signed."""

    mean_rt: Figure = None
    retention_time: Extreme | None = None
    retention_time_minutes: Extreme | None = None
    ion_ratio: Extreme | None = None
    missing_qualifiers: list[str] = field(default_factory=list)  # samples with a quantifier and no qualifier
    lowest_is_area: Extreme | None = None  # in % of the day's calibrator mean
    highest_is_area: Extreme | None = None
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
    internal_standard: Extreme | None  # in % of the calibrators' mean; blanks spiked with it do not count


@dataclass
class Resolution:
    """The chromatographic resolution from another analyte's peak."""

    neighbour: str
    resolution: float
    n: int
