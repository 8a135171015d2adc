"""The settings of a method: what a spec may say for all analytes, and again for any one of them."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from valcli.spec.acceptance import Acceptance, CheckId
from valcli.spec.fields import (
    Count,
    Coverage,
    ErrorRate,
    Mistake,
    OrNone,
    Positive,
    Range,
    Section,
    Text,
    as_list,
    choice,
    defaults_of,
)
from valcli.spec.legal_limit import LegalLimit
from valcli.vocabulary import MATRIX_ROLES, Role, Statistics

FixedWeight = Literal["1", "1/x", "1/x^2", "1/s^2", "1/y", "1/y^2"]
WeightRule = Literal["auto", "likelihood", FixedWeight]
_Model = Literal["auto", "linear", "quadratic", "origin", "mean-rf", "log-log"]
_Centre = Literal["median", "mean"]
_Scope = Literal["daily", "pooled"]
_LodMethod = Literal["hubaux-vos", "approximate", "blanks", "sigma", "intercepts", "mdl", "variance-function", "auto"]
_LodScope = Literal["pooled", "run"]
_Background = Literal["blanks", "calibrators"]
_Against = Literal["nominal", "initial"]
_Borrowed = Literal["calibrator", "qc"]
_Measure = Literal["area", "height"]

_WEIGHT_SPELLINGS = {"none": "1", "1.0": "1"} | {f"1/{of}{two}": f"1/{of}^2" for of in "xys" for two in "2²"}
_MODEL_SPELLINGS = {"average-rf": "mean-rf", "single-point": "mean-rf", "through-origin": "origin", "loglog": "log-log"}
_Weight = Annotated[WeightRule, choice(WeightRule, _WEIGHT_SPELLINGS)]
StatisticsName = Annotated[Statistics, choice(Statistics)]
_StandIn = Annotated[_Borrowed, choice(_Borrowed, {"cal": "calibrator"})]
_Check = Annotated[CheckId, choice(CheckId)]
CheckList = Annotated[tuple[_Check, ...], BeforeValidator(as_list, json_schema_input_type=_Check | list[_Check] | None)]


class Design(Section):
    """The injections that were planned. If some are missing, the study is incomplete."""

    days: Count = 1
    runs: Count = Field(default=1, description="Runs on each day. With it, the replicates are those of each run.")
    replicates: Count = Field(default=1, description="Calibration sequences on each day.")
    qc_replicates: Count | None = Field(default=None, description="QCs at each level on each day.")


class Calibration(Section):
    """How the calibration curve is chosen and used."""

    model: Annotated[_Model, choice(_Model, _MODEL_SPELLINGS)] = "auto"
    weight: _Weight = "auto"
    levene: Annotated[_Centre, choice(_Centre)] = "median"
    scope: Annotated[_Scope, choice(_Scope)] = Field(default="daily", description="The curve that QCs are read off.")
    alpha: ErrorRate = Field(default=0.05, description="Of the variance, curvature and outlier tests.")
    include_zero: bool = False
    reject: bool = Field(default=False, description="Drop the calibrator furthest past its limit, refit, and repeat.")
    window: Count | None = Field(default=None, description="Routine samples use the calibrators of the latest N days.")


class Detection(Section):
    """How the limit of detection is computed."""

    method: Annotated[_LodMethod, choice(_LodMethod)] = Field(
        default="hubaux-vos", description="Left out: `auto` under `statistics: by-run`."
    )
    alpha: ErrorRate = 0.05
    beta: ErrorRate = 0.05
    weight: _Weight | None = None
    linear_segment: bool = True
    scope: Annotated[_LodScope, choice(_LodScope, {"daily": "run", "batch": "run"})] = Field(
        default="pooled", description="`run` takes the mean of each run's own limits."
    )


class Surrogate(Section):
    """A compound added before extraction, whose recovery corrects each result."""

    compound: Text | None = None
    nominal: Positive | None = None


class Preparation(Section):
    """From the extract's concentration to the sample's: c x volume / amount."""

    unit: Text | None = None
    volume: Positive = 1.0
    amount: Positive = 1.0


class Trueness(Section):
    """The line of found against nominal, and whether results are corrected by it."""

    weight: Annotated[FixedWeight, choice(FixedWeight, _WEIGHT_SPELLINGS)] = "1/s^2"
    correct: bool = False


class Profile(Section):
    """The accuracy profile."""

    beta: Coverage = 0.95


class Uncertainty(Section):
    """What a reported result is: the mean of this many replicates on each of this many days."""

    replicates: Count = 1
    days: Count = 1


class MatrixSets(Section):
    """Another role whose injections serve as a set of the matrix effect and the recovery too."""

    neat: _StandIn | None = None
    post_spike: _StandIn | None = None
    pre_spike: _StandIn | None = None

    @property
    def borrowed(self) -> dict[Role, Role]:
        """Each set that another role serves as, with that role."""
        return {role: other for role in MATRIX_ROLES if (other := getattr(self, role))}

    @model_validator(mode="after")
    def _one_set_for_each_role(self) -> Self:
        if len(set(self.borrowed.values())) < len(self.borrowed):
            cause = "One role serves as two sets, so their ratio would be 100% whatever the method does."
            raise Mistake(cause, "Keep the set that those injections were prepared like.")
        return self


class Stability(Section):
    """What stored samples are compared with."""

    against: Annotated[_Against, choice(_Against)] = Field(
        default="nominal", description="`initial` is their level at time 0, or else their run's QCs."
    )


class Method(Section):
    """The settings that an analyte takes from the study unless it has its own."""

    unit: Text | None = None
    statistics: StatisticsName = Field(default="published", description="Left out: `by-run` in a spec of version 2.")
    design: Annotated[Design | None, OrNone] = None
    internal_standard: Text | None = Field(default=None, description="`none` opts out of the export's own.")
    measure: Annotated[_Measure, choice(_Measure)] = "area"
    signal: Text | None = Field(default=None, description="The detector channel, where an export has several.")
    use_exported_concentrations: bool = False
    range: Annotated[Range | None, OrNone] = Field(
        default=None, description="Calibrators and QCs beyond it are left out."
    )
    calibration: Calibration = Field(default_factory=defaults_of(Calibration))
    detection: Detection = Field(default_factory=defaults_of(Detection))
    background: Annotated[Annotated[_Background, choice(_Background)] | None, OrNone] = Field(
        default=None, description="What holds the analyte before anything is added, so that results allow for it."
    )
    surrogate: Annotated[Surrogate | None, OrNone] = None
    preparation: Annotated[Preparation | None, OrNone] = None
    trueness: Trueness = Field(default_factory=defaults_of(Trueness))
    profile: Profile = Field(default_factory=defaults_of(Profile))
    uncertainty: Uncertainty = Field(default_factory=defaults_of(Uncertainty))
    legal_limit: Annotated[LegalLimit | None, OrNone] = None
    matrix_sets: MatrixSets = Field(default_factory=defaults_of(MatrixSets))
    stability: Stability = Field(default_factory=defaults_of(Stability))
    acceptance: Acceptance = Field(default_factory=defaults_of(Acceptance))
    require: CheckList = Field(default=(), description="Checks whose absence makes the study incomplete.")

    @property
    def result_unit(self) -> str | None:
        """The unit of everything but the calibration."""
        return self.preparation.unit if self.preparation and self.preparation.unit else self.unit

    @property
    def preparation_factor(self) -> float:
        """What turns a concentration in `unit` into one in `result_unit`."""
        return self.preparation.volume / self.preparation.amount if self.preparation else 1.0
