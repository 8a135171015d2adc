"""The study spec, version 1, as it is written."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from valcli.spec.data import DataSpec, RoleName
from valcli.spec.fields import Mistake, Names, NonNegative, Positive, Range, Section, Text, as_list
from valcli.spec.guidelines import DEFAULT_GUIDELINE
from valcli.spec.kinds import refuse_other_kind
from valcli.spec.levels import AnalyteLevels, StudyLevels
from valcli.spec.method import Method
from valcli.spec.patterns import NamePattern
from valcli.spec.plan import PlanSettings
from valcli.text import fold


class SampleRule(Section):
    """What the injections with a matching name are. The first rule that matches wins."""

    match: NamePattern | None = Field(default=None, description="A pattern for the sample name.")
    injection: NamePattern | None = Field(default=None, description="A pattern for the data file's name.")
    role: RoleName | None = None
    level: Text | None = None
    nominal: NonNegative | None = None
    day: Text | None = None
    replicate: Text | None = None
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
        return self


class Exclusion(Section):
    """A point that is left out, with the reason that every report lists."""

    sample: Text | None = None
    injection: Text | None = None
    day: Text | None = None
    replicate: Text | None = None
    analyte: Text | None = None
    reason: Text

    @model_validator(mode="after")
    def _names_an_injection(self) -> Self:
        if self.sample is None and self.injection is None:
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
    plan: PlanSettings | None = Field(default=None, description="What `valcli plan` adds; left out, as the guideline.")

    @model_validator(mode="before")
    @classmethod
    def _is_a_study(cls, given: Any) -> Any:
        return refuse_other_kind(given, None)
