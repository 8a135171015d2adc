"""Acceptance limits, and the rules by which a guideline applies them. Percentages; null switches a check off."""

from __future__ import annotations

from typing import Annotated, Any, Literal, get_args

from pydantic import Discriminator, Field, Tag

from valcli.spec.bands import BiasLimit, CvLimit
from valcli.spec.fields import (
    Count,
    OrNone,
    Percent,
    PercentRange,
    Positive,
    Range,
    Section,
    Share,
    Text,
    choice,
    defaults_of,
)

# The checks, as `require` and a result name them, in the order of a report.
CheckId = Literal[
    "calibration.fit",
    "calibration.backcalc",
    "calibration.rse",
    "calibration.r2",
    "accuracy.intraday",
    "accuracy.interday",
    "precision.intraday",
    "precision.interday",
    "qc.bias",
    "qc.repeatability",
    "qc.intermediate",
    "qc.run",
    "horrat",
    "profile",
    "uncertainty",
    "loq",
    "range",
    "lod.confirmed",
    "decision",
    "matrix_effect",
    "recovery",
    "retention_time",
    "ion_ratio",
    "peak_sn",
    "resolution",
    "selectivity",
    "carryover",
    "stability",
    "dilution",
    "design",
]
CHECK_IDS: tuple[CheckId, ...] = get_args(CheckId)

_Calibrators = Literal["mean", "each", "reported"]
_Judged = Literal["judged", "reported"]
_QcBias = Literal["overall", "each_run"]
_Repeatability = Literal["anova", "worst_run"]
_Intermediate = Literal["anova", "plain"]
_LowestQcs = Literal["lowest", "at_calibrator"]
_BlankReference = Literal["study", "run"]
_QcResults = Literal["final", "uncorrected"]
_QcFigures = Literal["values", "intervals"]
_SmallRuns = Literal["pooled", "routine"]
_Coverage = Literal["t", "2"]
_MatrixSignal = Literal["responses", "areas"]
_Stability = Literal["judged", "reported", "by_cv"]
_RangeTop = Literal["qc", "calibrator"]
_Horwitz = Literal["horwitz"]

PercentLimit = Annotated[Percent | None, OrNone]
RangeLimit = Annotated[PercentRange | None, OrNone]
Limit = Annotated[Positive | None, OrNone]
_ProfileLimit = Annotated[
    Annotated[Percent, Tag("<percent>")] | Annotated[_Horwitz, choice(_Horwitz), Tag("<word>")],
    Discriminator(lambda given: "<word>" if isinstance(given, str) and given.isalpha() else "<percent>"),
]


class LowestLevel(Section):
    """The allowance at the lowest level."""

    bias: PercentLimit = None
    cv: PercentLimit = None
    qcs: Annotated[_LowestQcs, choice(_LowestQcs)] = Field(
        default="lowest", description="The QCs that get it: their lowest level, or only those at the lowest calibrator."
    )


class MatrixLots(Section):
    """The matrix effect judged on QCs made in several lots of matrix."""

    count: Count = 6
    bias: PercentLimit = None
    cv: PercentLimit = None


class EarlyPeaks(Section):
    """For a peak that elutes early, a limit in % takes the place of that in minutes."""

    before: Positive = Field(description="In minutes.")
    limit: Percent


class RoutineRule(Section):
    """What a routine run must hold, and when its QCs accept it. With no limit here, the validation's QCs' holds."""

    bias: PercentLimit = None
    recovery: RangeLimit = None
    share: Share = Field(default=1.0, description="The share of a run's QCs that must pass.")
    level_share: Share | None = Field(default=None, description="The share that must pass at each level.")
    qc_levels: Count | None = Field(default=None, description="The levels of QCs that a run needs, inside its range.")
    qc_replicates: Count | None = Field(default=None, description="The QCs that a run needs at each of those levels.")
    qcs_per_unknown: Share | None = Field(default=None, description="The least count of QCs, as a share of unknowns.")
    bracketed: bool = Field(default=False, description="Each unknown needs a QC before it and one after it.")
    blanks: bool = Field(default=False, description="Warn of a run with no blank, or no zero sample.")
    own_curve: bool = Field(
        default=False, description="A run needs its own calibrators, and its range is that of those which pass."
    )
    dilution_qcs: bool = Field(default=False, description="Diluted unknowns need QCs that were diluted alike.")


class Acceptance(Section):
    """The limits that a study is judged by."""

    bias: BiasLimit = Field(default=None, description="A number, two ends such as [-30, 20], or a list of bands.")
    bias_optimal: PercentLimit = Field(default=None, description="Between this and `bias`, the check warns.")
    cv: CvLimit = Field(default=None, description="A number, or a list of bands.")
    unit: Text | None = Field(default=None, description="Of the bounds of bands. Left out: the result unit.")
    lowest_level: Annotated[LowestLevel | None, OrNone] = None
    matrix_effect: RangeLimit = None
    recovery: RangeLimit = None
    retention_time: PercentLimit = None
    ion_ratio: PercentLimit = None
    signal_to_noise: Limit = None
    horrat: Limit = None
    profile: Annotated[_ProfileLimit | None, OrNone] = None
    uncertainty: PercentLimit = None
    loq: Limit = Field(default=None, description="The highest LOQ that is fit for purpose, in the result unit.")
    resolution: Limit = None
    rse: PercentLimit = Field(default=None, description="The relative standard error of the curve.")
    r2: Annotated[Share | None, OrNone] = Field(default=None, description="The lowest R² of the curve.")
    peak_sn: Limit = Field(default=None, description="The lowest S/N of a calibrator or QC.")
    range_covers: Annotated[Range | None, OrNone] = Field(
        default=None, description="What the validated range must span, in the result unit."
    )

    calibrators: Annotated[_Calibrators, choice(_Calibrators)] = Field(
        default="mean",
        description="Hold each level's mean against `bias`, or each calibrator on its run's curve, or neither.",
    )
    calibrator_share: Share = Field(
        default=1.0, description="With `calibrators: each`, the share that must pass in a run."
    )
    calibrator_levels: Count | None = Field(
        default=None, description="With `calibrators: each`, the levels that must pass."
    )
    calibrator_ends: bool = Field(
        default=False, description="With `calibrators: each`, a run needs a calibrator that passes at both ends."
    )
    leave_out: Annotated[_Judged, choice(_Judged)] = Field(
        default="judged", description="The calibrators' intra- and inter-day accuracy and precision."
    )
    qc_bias: Annotated[_QcBias, choice(_QcBias)] = "overall"
    qc_recovery: RangeLimit = Field(default=None, description="The QCs' mean, in % of nominal, in place of `bias`.")
    qc_bias_of: Annotated[_QcResults, choice(_QcResults)] = Field(
        default="final", description="The QCs' results after `trueness.correct`, or before it."
    )
    qc_figures: Annotated[_QcFigures, choice(_QcFigures)] = Field(
        default="values", description="Hold the QCs' bias and RSDs against the limits, or their 95% intervals."
    )
    small_runs: Annotated[_SmallRuns, choice(_SmallRuns)] = Field(
        default="pooled", description="With `routine`, a run with few QCs is judged by `routine`, and is not pooled."
    )
    repeatability_optimal: Annotated[Share | None, OrNone] = Field(
        default=None, description="Over this share of `cv`, the repeatability warns."
    )
    uncertainty_k: Annotated[_Coverage, choice(_Coverage)] = Field(
        default="t", description="The coverage factor of the uncertainty that is judged."
    )
    decision: Annotated[_Judged, choice(_Judged)] = Field(
        default="reported", description="With `judged`, a study needs its CCα, and that must not pass an RPA."
    )
    repeatability: Annotated[_Repeatability, choice(_Repeatability)] = "anova"
    intermediate: Annotated[_Intermediate, choice(_Intermediate)] = "anova"
    matrix_effect_optimal: RangeLimit = Field(default=None, description="Outside this range, the check warns.")
    matrix_effect_cv: CvLimit = Field(default=None, description="The CV of the matrix effect between lots.")
    matrix_effect_on: Annotated[_MatrixSignal, choice(_MatrixSignal)] = Field(
        default="responses", description="With `areas`, the analyte and its internal standard are each judged alone."
    )
    matrix_effect_proof: Annotated[Count | None, OrNone] = Field(
        default=None, description="A matrix effect past its limits only warns if the LOQ holds in so many lots."
    )
    matrix_lots: Annotated[MatrixLots | None, OrNone] = None
    retention_time_minutes: Limit = None
    relative_retention_time: PercentLimit = Field(
        default=None, description="Of the retention time over the internal standard's, where there is one."
    )
    retention_time_early: Annotated[EarlyPeaks | None, OrNone] = None
    blank_area: PercentLimit = Field(default=None, description="A blank's area, in % of the lowest calibrator's.")
    blank_internal_standard: PercentLimit = Field(
        default=None, description="A blank's internal standard, in % of its usual area."
    )
    blank_reference: Annotated[_BlankReference, choice(_BlankReference)] = Field(
        default="study", description="A blank is held against the lowest calibrators of all runs, or of its own."
    )
    reporting_limit: Limit = Field(
        default=None, description="What `blank_area` refers to, if not the lowest calibrator."
    )
    stability: Annotated[_Stability, choice(_Stability)] = Field(
        default="judged",
        description="Stability and dilution samples. `by_cv` holds the change in storage against `cv`.",
    )
    range_top: Annotated[_RangeTop, choice(_RangeTop)] = Field(
        default="qc", description="The validated range ends at the highest QC, or at the top calibrator that passes."
    )
    routine: RoutineRule = Field(default_factory=defaults_of(RoutineRule))

    @property
    def judged_uncertainty(self) -> str:
        """The name of the figure that `uncertainty` limits."""
        return "expanded_k2" if self.uncertainty_k == "2" else "expanded"

    def overruled_by(self, own: Acceptance) -> Acceptance:
        """These limits with a spec's own on top. A limit that the spec sets retires its other forms."""
        retired: dict[str, Any] = {}
        for key in own.model_fields_set:
            retired |= dict.fromkeys(_OTHER_FORMS.get(key, ()))
        if "bias" in own.model_fields_set:
            retired["routine"] = self.routine.model_copy(update={"bias": None, "recovery": None})
            retired["stability"] = "judged" if self.stability == "reported" else self.stability
        if "matrix_effect" in own.model_fields_set and own.matrix_effect is None:
            retired["matrix_effect_cv"] = None
        if "signal_to_noise" in own.model_fields_set and own.signal_to_noise is None:
            retired |= {"blank_area": None, "blank_internal_standard": None}
        if self.lowest_level:  # an inherited allowance must not end up tighter than the spec's own limit
            limits = ((key, getattr(own, key) or 0, getattr(self.lowest_level, key) or 0) for key in ("bias", "cv"))
            wider = {key: None for key, limit, allowance in limits if isinstance(limit, tuple) or limit > allowance}
            retired["lowest_level"] = self.lowest_level.model_copy(update=wider)
        return self.model_copy(update=retired).overridden_by(own)


_OTHER_FORMS = {
    "bias": ("qc_recovery",),
    "matrix_effect": ("matrix_effect_optimal", "matrix_lots", "matrix_effect_proof"),
    "retention_time": ("retention_time_minutes", "retention_time_early"),
    "retention_time_minutes": ("retention_time", "retention_time_early"),
}
