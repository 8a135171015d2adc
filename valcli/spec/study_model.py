"""The study spec, version 1, as it is written."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, ConfigDict, Field, PlainSerializer, model_validator

from valcli.spec.data import DataSpec, RoleName, TableFile, as_files
from valcli.spec.fields import Mistake, Names, NonNegative, Positive, Range, Section, Text, as_list, choice, none_word
from valcli.spec.guidelines import DEFAULT_GUIDELINE
from valcli.spec.kinds import refuse_other_kind
from valcli.spec.levels import AnalyteLevels, StudyLevels
from valcli.spec.method import Method
from valcli.spec.patterns import NamePattern
from valcli.spec.plan import PlanSettings
from valcli.text import fold
from valcli.vocabulary import FACTORS, Factor

EXCLUSION_KEYS = (
    "sample",
    "injection",
    "level",
    "run",
    "day",
    "replicate",
    "role",
    *FACTORS,
)  # these select injections
_Scope = Literal["study", "routine"]
_Factor = Annotated[Factor, choice(Factor)]


class SampleRule(Section):
    """What the injections with a matching name are. The first rule that matches wins."""

    match: NamePattern | None = Field(default=None, description="A pattern for the sample name.")
    injection: NamePattern | None = Field(default=None, description="A pattern for the data file's name.")
    role: RoleName | None = None
    level: Text | None = None
    nominal: NonNegative | None = None
    day: Text | None = None
    run: Text | None = None
    replicate: Text | None = None
    matrix: Text | None = None
    instrument: Text | None = None
    analyst: Text | None = None
    lot: Text | None = None
    condition: Text | None = None
    time: NonNegative | None = Field(
        default=None, description="Of a stability sample: hours, days or cycles in storage."
    )
    dilution: Positive | None = None
    amount: Positive | None = None

    @model_validator(mode="after")
    def _has_a_pattern(self) -> Self:
        if self.match is None and self.injection is None:
            raise Mistake('The key "match" is missing.', 'Add a pattern for the sample name, as in match: "QC*".')
        for key in ("day", "run", "replicate", *FACTORS) if self.role == "ignore" else ():
            if getattr(self, key) is not None:
                cause = f"In a rule, {key} sets a value and selects nothing, so all that match would be ignored."
                fix = f"To leave out those of one {key}, list them under exclude with a reason. Otherwise remove {key}."
                raise Mistake(cause, fix, key)
        return self


def _not_empty(given: Any) -> Any:
    if given == []:
        raise Mistake("The list is empty.", "Name what is to be left out, or remove the key.")
    return as_list(given)


def _as_written(names: tuple[str, ...]) -> str | list[str] | None:
    return list(names) if len(names) > 1 else next(iter(names), None)


_OneOrMore = Annotated[
    tuple[Text, ...],
    BeforeValidator(_not_empty, json_schema_input_type=Text | list[Text] | None),
    PlainSerializer(_as_written),
]


class Exclusion(Section):
    """Points that are left out, with the reason that every report lists. Each key takes one value or a list."""

    model_config = ConfigDict(serialize_by_alias=True)

    sample: _OneOrMore = ()
    injection: _OneOrMore = ()
    day: _OneOrMore = ()
    replicate: _OneOrMore = ()
    analyte: _OneOrMore = ()
    reason: Text
    level: _OneOrMore = ()
    run: _OneOrMore = ()
    role: _OneOrMore = ()
    matrix: _OneOrMore = ()
    instrument: _OneOrMore = ()
    analyst: _OneOrMore = ()
    scope: Annotated[_Scope, choice(_Scope)] | None = Field(
        default=None, alias="in", description="Left out: it holds for the study and for routine runs."
    )

    @model_validator(mode="after")
    def _names_an_injection(self) -> Self:
        if not (self.sample or self.injection or self.level or self.run):
            raise Mistake('The key "sample" is missing.', 'Name the sample, or write sample: "*" for a whole day.')
        return self


Exclusions = Annotated[tuple[Exclusion, ...], BeforeValidator(as_list)]


class AnalyteEntry(Method):
    """One analyte: how it is found in the data, and the settings in which it differs from the study."""

    levels: AnalyteLevels | None = None
    qc_levels: AnalyteLevels | None = None
    aliases: Names = ()
    rt: Range | None = Field(default=None, description="The window, in minutes, in which it claims an unnamed peak.")
    quantifier: Text | None = Field(default=None, description="Its quantifier transition, where an export has several.")
    exclude: Exclusions = ()


def _analytes(given: Any) -> Any:
    """A list of names, or of one-key mappings, stands for a mapping."""
    entries: dict[str, Any] = {}
    seen = set()
    for item in as_list(given):
        if not item or not isinstance(item, str | dict):
            raise Mistake("An analyte has no name.", "Write a list of names, or name: {its settings}.")
        for name, entry in item.items() if isinstance(item, dict) else [(item, None)]:
            if fold(name) in seen:
                raise Mistake(f'The analyte "{name}" is listed twice.', "List it once.", name)
            seen.add(fold(name))
            entries[name] = entry
    return entries


def _as_texts(given: Any) -> Any:
    """A key with no value is one to fill in by hand, and a list is its items in a row."""
    if not isinstance(given, dict):
        return {} if given is None else given
    texts = {}
    for key, value in given.items():
        if any(isinstance(item, dict | list) for item in as_list(value)):
            raise Mistake(f'"{key}" has keys of its own, where text is due.', "Write it as text, in quotes.", key)
        texts[key] = ", ".join(str(item) for item in as_list(value) if item is not None)
    return texts


_Analyte = Text | dict[str, AnalyteEntry]


class StudyModel(Method, DataSpec):
    """A validation study."""

    guideline: Text = Field(default=DEFAULT_GUIDELINE, description="A preset's name, or the path of a YAML file.")
    levels: StudyLevels | None = None
    qc_levels: StudyLevels | None = Field(default=None, description="The QCs' levels, where they differ from `levels`.")
    analytes: Annotated[
        dict[Text, AnalyteEntry],
        BeforeValidator(_analytes, json_schema_input_type=list[_Analyte] | _Analyte | None),
    ] = Field(default_factory=dict, description="Left out: every compound that is no standard.")
    samples: Annotated[tuple[SampleRule, ...], BeforeValidator(as_list)] = ()
    exclude: Exclusions = ()
    resolution_pairs: tuple[tuple[Text, Text], ...] = Field(default=(), description="Left out: neighbouring peaks.")
    sample_sheet: Annotated[
        tuple[TableFile, ...],
        BeforeValidator(as_files, json_schema_input_type=str | TableFile | list[str | TableFile] | None),
    ] = Field(default=(), description="A table that gives the design of the injections, joined on their names.")
    split_by: Annotated[
        tuple[_Factor, ...],
        BeforeValidator(lambda given: as_list(none_word(given)), json_schema_input_type=_Factor | list[_Factor] | None),
    ] = Field(default=("matrix",), description="The factors whose values are validated apart.")
    document: Annotated[dict[Text, str], BeforeValidator(_as_texts, json_schema_input_type=dict[str, Any] | None)] = (
        Field(default_factory=dict, description="Any keys with their text, for the head of each report.")
    )
    plan: PlanSettings | None = Field(default=None, description="What `valcli plan` adds; left out, as the guideline.")

    @model_validator(mode="before")
    @classmethod
    def _is_a_study(cls, given: Any) -> Any:
        return refuse_other_kind(given, None)
