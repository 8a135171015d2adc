"""Sections whose keys have more than one usual name, and lists of names that may carry settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import ConfigDict, model_validator

from valcli.spec.fields import Mistake, Section, as_list, choice, key_form
from valcli.text import fold

NO_STANDARD = "none"  # as the setting `internal_standard`, it opts out

Measure = Literal["area", "height", "response", "concentration", "rt", "width", "sn"]
MeasureName = Annotated[Measure, choice(Measure, {"peak area": "area", "retention time": "rt", "s/n": "sn"})]


def _add_synonyms(schema: dict[str, Any], section: Any) -> None:
    """An editor that checks a spec against the schema must know them too."""
    schema["properties"] |= {other: schema["properties"][key] for other, key in section.synonyms.items()}


class SectionWithSynonyms(Section):
    """`synonyms` leads from each other name of a key to the key."""

    model_config = ConfigDict(json_schema_extra=_add_synonyms)
    synonyms: ClassVar[Mapping[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _usual_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        usual: dict[str, Any] = {}
        for key, value in given.items():
            name = cls.synonyms.get(key_form(str(key)), key)
            if name in usual:
                raise Mistake(f'The key "{name}" is given twice, under two names.', "Keep one of them.", key)
            usual[name] = value
        return usual


def by_name(given: Any) -> dict[str, Any]:
    """One name, a list of names, or a list of mappings with a key `name`, stands for a mapping."""
    entries: dict[str, Any] = {}
    for item in as_list(given):
        if not item or not isinstance(item, str | dict):
            raise Mistake("An entry has no name.", "Write a list of names, or name: {its settings}.")
        if isinstance(item, dict) and isinstance(item.get("name"), str):
            item = {item["name"]: {key: value for key, value in item.items() if key != "name"}}
        for name, entry in item.items() if isinstance(item, dict) else [(item, None)]:
            if name in entries:
                raise Mistake(f'"{name}" is listed twice.', "List it once.", name)
            entries[name] = entry
    return entries


def means_none(name: str | None) -> bool:
    """Whether the setting `internal_standard` opts out."""
    return name is not None and fold(name) == NO_STANDARD
