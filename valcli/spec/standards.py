"""The spec of a comparison of two standard mixes."""

from __future__ import annotations

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, model_validator

from valcli.spec.data import DataSpec
from valcli.spec.fields import ErrorRate, Percent, Section, Text, as_list, choice, key_form
from valcli.spec.kinds import refuse_other_kind
from valcli.spec.method import StatisticsName
from valcli.spec.patterns import NamePattern
from valcli.spec.synonyms import MeasureName, SectionWithSynonyms, by_name

MixMethod = Literal["replicates", "pairs"]
_Limit = Annotated[Percent, Field(gt=0, lt=100)]
_Patterns = Annotated[
    tuple[NamePattern, ...], Field(min_length=1), BeforeValidator(as_list, json_schema_input_type=Text | list[Text])
]
ALSO_AT_THE_TOP = ("internal_standard", "analytes", "exclude")  # where a study has them


class MixAnalyte(Section):
    """The settings in which one analyte differs from the rest."""

    internal_standard: Text | None = None
    limit: _Limit | None = None


class MixExclusion(Section):
    """Injections that are left out, for one analyte or for all, with the reason that every report lists."""

    sample: NamePattern
    injection: NamePattern | None = Field(None, description="The data file's name, where a sample name repeats.")
    day: Text | None = None
    analyte: Text | None = None
    reason: Text


class Standards(SectionWithSynonyms):
    """Which injections are of which mix, and how far apart the mixes may be."""

    synonyms: ClassVar = {"new": "reference", "old": "test", "tolerance": "limit", "relative_to": "internal_standard"}

    reference: _Patterns = Field(description="The sample names of the mix that is taken as right.")
    test: _Patterns = Field(description="The sample names of the mix in question.")
    limit: _Limit = Field(10, description="In % of the reference mean. Use 5 for two fresh mixes.")
    method: Annotated[MixMethod, choice(MixMethod, {"paired": "pairs", "tost": "replicates"})] = "replicates"
    alpha: Annotated[ErrorRate, Field(lt=0.5)] = Field(0.05, description="Of each one-sided test.")
    internal_standard: Text | None = Field(None, description="Left out: the export's own. `none` opts out.")
    measure: MeasureName | None = None
    analytes: Annotated[dict[Text, MixAnalyte], BeforeValidator(by_name)] = Field(
        default_factory=dict, description="Left out: every compound that is no internal standard."
    )
    exclude: Annotated[tuple[MixExclusion, ...], BeforeValidator(as_list)] = ()


class StandardsModel(DataSpec):
    """A comparison of two standard mixes."""

    statistics: StatisticsName | None = Field(None, description="Left out: `by-run` in a spec of version 2.")
    standards: Standards

    @model_validator(mode="before")
    @classmethod
    def _own_kind(cls, given: Any) -> Any:
        refuse_other_kind(given, "standards")
        section = given.get("standards")
        if not isinstance(section, dict):
            return given
        moved = {key: given[key] for key in given if key_form(key) in ALSO_AT_THE_TOP and key not in section}
        return {key: given[key] for key in given if key not in moved} | {"standards": section | moved}
