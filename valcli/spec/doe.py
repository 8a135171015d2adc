"""The spec of a designed experiment."""

from __future__ import annotations

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from valcli.spec.data import DataSpec
from valcli.spec.fields import (
    Count,
    ErrorRate,
    Mistake,
    Names,
    Number,
    Percent,
    Positive,
    Section,
    Text,
    as_list,
    choice,
    key_form,
)
from valcli.spec.kinds import refuse_other_kind
from valcli.spec.synonyms import MeasureName, SectionWithSynonyms, by_name
from valcli.text import fold

MOST_FACTORS = 23
RUN, SAMPLE = "run", "sample"  # the run list's own columns

Goal = Literal["maximize", "minimize", "robust"]
ModelName = Literal["linear", "interactions", "quadratic"]
DesignKind = Literal["full-factorial", "fractional", "central-composite", "box-behnken", "plackett-burman"]


def _meaning(words: dict[str, str]) -> dict[str, str]:
    return {other: word for word, others in words.items() for other in others.split(", ")}


_GOALS = _meaning(
    {"maximize": "maximise, maximum, max", "minimize": "minimise, minimum, min", "robust": "robustness, ruggedness"}
)
_MODELS = _meaning({"linear": "first-order, main-effects", "interactions": "interaction", "quadratic": "second-order"})
_KINDS = _meaning(
    {
        "full-factorial": "full, factorial",
        "fractional": "fractional-factorial",
        "central-composite": "ccd",
        "box-behnken": "bbd",
        "plackett-burman": "pb",
    }
)
FACE_CENTRED = ("face_centred", "face_centered", "face", "faced", "ccf")
_FRACTIONS = {"full": 0, "half": 1, "quarter": 2, "0.5": 1, "0.25": 2, "0.125": 3} | {f"1/{2**n}": n for n in range(12)}
_RESOLUTIONS = {"iii": 3, "iv": 4, "v": 5, "vi": 6, "vii": 7}
_GoalName = Annotated[Goal, choice(Goal, _GOALS)]
_Setting = Annotated[Number, Field(ge=-1e30, le=1e30)]
_Limit = Annotated[Percent, Field(gt=0)]
_LIMIT_SYNONYMS = dict.fromkeys(("tolerance", "threshold", "max_change", "max_effect"), "limit")


def _number_for(words: dict[str, int]) -> BeforeValidator:
    return BeforeValidator(lambda given: words.get(fold(str(given)), given), json_schema_input_type=int | str | None)


def _axial_distance(given: Any) -> Any:
    """`rotatable` is 0 here, since its distance depends on the design."""
    return {"rotatable": 0, **dict.fromkeys(FACE_CENTRED, 1)}.get(key_form(str(given)), given)


def _equations(given: Any) -> Any:
    """`{E: [A, B]}` and `D = AB, E = AC` as a list of equations."""
    equations = []
    for item in as_list(given):
        if isinstance(item, dict):
            equations += [f"{name} = {'*'.join(map(str, as_list(product)))}" for name, product in item.items()]
        else:
            equations += item.replace(";", ",").split(",") if isinstance(item, str) and item.count("=") > 1 else [item]
    return equations


class Factor(SectionWithSynonyms):
    """One setting of the method, in the instrument's units."""

    synonyms: ClassVar = {"minimum": "min", "maximum": "max", "units": "unit"}

    low: _Setting = Field(description="Coded -1.")
    high: _Setting = Field(description="Coded +1.")
    min: _Setting | None = Field(default=None, description="The lowest that the instrument allows.")
    max: _Setting | None = Field(default=None, description="The highest that the instrument allows.")
    step: Annotated[Positive, Field(ge=1e-30)] | None = Field(
        default=None, description="Settings are whole multiples of this."
    )
    unit: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _pair(cls, given: Any) -> Any:
        return {"low": given[0], "high": given[1]} if isinstance(given, list) and len(given) == 2 else given

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        if self.low == self.high:
            cause = f"low is equal to high ({self.low:g}), so the factor would never change."
            raise Mistake(cause, "Move them apart, or remove the factor.")
        if self.low > self.high:
            raise Mistake(f"low ({self.low:g}) is above high ({self.high:g}).", "Swap them.")
        if self.high - self.low < max(1e-9 * abs(self.high), 1e-30):
            raise Mistake("low and high are too close to tell apart.", "Move them apart.")
        outside = "so the design cannot fit inside the bounds."
        if self.min is not None and self.low < self.min:
            raise Mistake(f"low ({self.low:g}) is below min ({self.min:g}), {outside}", "Raise low, or lower min.")
        if self.max is not None and self.high > self.max:
            raise Mistake(f"high ({self.high:g}) is above max ({self.max:g}), {outside}", "Lower high, or raise max.")
        return self

    @property
    def bounds(self) -> tuple[float, float]:
        return -math.inf if self.min is None else self.min, math.inf if self.max is None else self.max


class Design(SectionWithSynonyms):
    """Which runs to make."""

    synonyms: ClassVar = {"type": "kind", "generator": "generators", "axial": "alpha", "randomise": "randomize"} | (
        dict.fromkeys(("center_points", "centerpoints", "centrepoints"), "centre_points")
    )

    kind: Annotated[DesignKind, choice(DesignKind, _KINDS)]
    fraction: Annotated[Annotated[int, Field(ge=0)] | None, _number_for(_FRACTIONS)] = Field(
        None, description="How often the factorial is halved: 1 is a half fraction, 2 a quarter."
    )
    runs: Annotated[int, Field(ge=2)] | None = Field(default=None, description="The number of two-level runs.")
    resolution: Annotated[Annotated[int, Field(ge=3)] | None, _number_for(_RESOLUTIONS)] = Field(
        None, description="The least resolution: the smallest fraction that has it is taken."
    )
    generators: Annotated[
        tuple[Text, ...], BeforeValidator(_equations, json_schema_input_type=str | list[str] | dict[str, Any])
    ] = Field((), description="Such as `NV = GT*GF*NP*CV` or `E = -ABCD`.")
    alpha: Annotated[
        Annotated[Number, Field(ge=0, le=10)] | None,
        BeforeValidator(_axial_distance, json_schema_input_type=float | str | None),
    ] = Field(default=None, description="The star's distance: rotatable, face-centred or a number.")
    centre_points: Annotated[int, Field(ge=0, le=100)] | None = Field(
        None, description="Left out: 3 for a central composite or Box-Behnken design, and none for the others."
    )
    replicates: Annotated[int, Field(ge=1, le=20)] = Field(1, description="Of each run but the centre points.")
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    randomize: bool = True

    @model_validator(mode="before")
    @classmethod
    def _shorthands(cls, given: Any) -> Any:
        given = {"kind": given} if isinstance(given, str) else given
        kind = key_form(str(given.get("kind"))) if isinstance(given, dict) else ""
        if kind in (*FACE_CENTRED, "rotatable"):
            return {"alpha": kind, **given, "kind": "central-composite"}
        if kind == "factorial" and given.keys() & {"fraction", "generators", "resolution", "runs"}:
            return {**given, "kind": "fractional"}
        return given


class Response(SectionWithSynonyms):
    """The settings in which one response differs from the rest."""

    synonyms: ClassVar = _LIMIT_SYNONYMS

    goal: _GoalName | None = None
    limit: _Limit | None = None

    @model_validator(mode="before")
    @classmethod
    def _goal_alone(cls, given: Any) -> Any:
        return {"goal": given} if isinstance(given, str) else given


class PathSteps(Section):
    """The next runs along the path."""

    runs: Annotated[Count, Field(le=100)] = 10
    step: Annotated[Positive, Field(le=100)] = Field(default=0.5, description="In coded units: centre to high is 1.")


def _numbered(template: str) -> str:
    if "{run}" not in template:
        raise Mistake("Every run would get the same name.", 'Put {run} where its number goes, as in "DOE_{run}".')
    return template


class Experiment(SectionWithSynonyms):
    """The factors, what is measured, and what is wanted of it."""

    synonyms: ClassVar = {"responses": "response", **_LIMIT_SYNONYMS}

    factors: Annotated[dict[Text, Factor], BeforeValidator(by_name)]
    response: Annotated[dict[Text, Response], BeforeValidator(by_name)] = Field(
        default_factory=lambda: {"response": Response()},
        description="Columns of the run list, compounds in the exports, or a measure such as area for every compound.",
    )
    goal: _GoalName = "maximize"
    limit: _Limit | None = Field(
        default=None, description="With goal robust: the % by which a factor may move a response."
    )
    model: Annotated[ModelName, choice(ModelName, _MODELS)] | None = Field(
        None, description="Left out: the fullest that the runs allow."
    )
    alpha: ErrorRate = 0.05
    design: Design | None = None
    path: PathSteps = Field(default_factory=PathSteps)
    sample_names: Annotated[Text, AfterValidator(_numbered)] | None = Field(
        default=None, description="Such as DOE_{run}."
    )
    analytes: Names = Field((), description="Of exports: the compounds whose measure is a response. Left out: all.")
    measure: MeasureName | None = Field(
        default=None, description="Of exports: what is read of a compound. Left out: its area."
    )
    internal_standard: Text | None = Field(default=None, description="Of exports: the compound to divide by.")

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not 1 <= len(self.factors) <= MOST_FACTORS:
            raise Mistake(f"There are {len(self.factors)} factors.", f"Give from 1 to {MOST_FACTORS}.", "factors")
        if not self.response:
            raise Mistake("No response is named.", "Name its column, as in response: area.", "response")
        for name in self.factors:
            if fold(name) in (RUN, SAMPLE, "intercept") or name in self.response:
                raise Mistake(f'The name "{name}" is taken, so no factor can have it.', "Rename it.", "factors")
        for response in self.response.values():
            if (response.goal or self.goal) == "robust" and (response.limit or self.limit) is None:
                fix = "Say by how many % a factor may move the response, as in limit: 5."
                raise Mistake("The goal robust needs a limit.", fix, "goal")
        return self


class DoeModel(DataSpec):
    """A designed experiment."""

    doe: Experiment

    @model_validator(mode="before")
    @classmethod
    def _own_kind(cls, given: Any) -> Any:
        return refuse_other_kind(given, "doe")
