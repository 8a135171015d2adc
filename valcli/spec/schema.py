"""JSON Schemas of the specs, for editors and scripts.

valcli reads every value of a spec as text and lets its type decide. An editor's YAML parser decides first: to it `NO`
may be false, `1e-3` text and a day a date. The schemas are widened to match. They know each key by its usual spelling.
"""

from __future__ import annotations

import re
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from valcli.spec import doe
from valcli.spec.fields import Section, as_list, none_word
from valcli.spec.guidelines import Guideline
from valcli.spec.standards import ALSO_AT_THE_TOP, StandardsModel
from valcli.spec.study_model import StudyModel
from valcli.spec.synonyms import by_name

Schema = dict[str, Any]

DIALECT = GenerateJsonSchema.schema_dialect

_TEXT = {"not": {"type": ["array", "object", "null"]}}
_NUMBER_AS_TEXT = r"^[-+−]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)? *(%|/ *[0-9]+)?$"
_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}


def spec_schema() -> Schema:
    """The JSON Schema of a study spec."""
    return _schema_of(StudyModel, "valcli study spec")


def standards_schema() -> Schema:
    """The JSON Schema of a spec for `valcli standards`."""
    schema = _schema_of(StandardsModel, "valcli spec of two standard mixes")
    schema["properties"] |= {key: schema["$defs"]["Standards"]["properties"][key] for key in ALSO_AT_THE_TOP}
    return schema


def doe_schema() -> Schema:
    """The JSON Schema of a spec for `valcli doe`."""
    return _schema_of(doe.DoeModel, "valcli spec of a designed experiment")


def guideline_schema() -> Schema:
    """The JSON Schema of a laboratory's own guideline file."""
    return _schema_of(Guideline, "valcli guideline")


def _schema_of(model: type[Section], title: str) -> Schema:
    schema = model.model_json_schema(schema_generator=_AsWritten)
    return {"$schema": DIALECT, **schema, "title": title, "type": "object"}


def _words(words: list[Any]) -> Schema:
    """The words for an editor to offer, and a pattern that takes them in any case and with -, _ or a space."""

    def either_case(letter: str) -> str:
        if letter in "-_ ":
            return "[-_ ]"
        return f"[{letter}{letter.upper()}]" if letter.isalpha() else re.escape(letter)

    spellings = ("".join(map(either_case, word)) for word in words if isinstance(word, str))
    return {"anyOf": [{"enum": words}, {"type": "string", "pattern": f"^({'|'.join(spellings)})$"}]}


def _one_or_many(item: Schema) -> Schema:
    return {"anyOf": [{"type": "array", "items": item}, item, {"type": "null"}]}


def _with_short_forms(section: Schema, model: type[Section]) -> Schema:
    """What the validators of a whole section take beside its keys."""
    keys = section["properties"]
    if model is doe.Factor:
        return {"anyOf": [section, {"type": "array", "items": keys["low"], "minItems": 2, "maxItems": 2}]}
    if model is doe.Response:
        return {"anyOf": [section, keys["goal"]]}
    if model is doe.Design:
        keys["kind"] = {"anyOf": [keys["kind"], _words([*doe.FACE_CENTRED, "rotatable"])]}
        return {"anyOf": [section, keys["kind"]]}
    return section


class _AsWritten(GenerateJsonSchema):
    """pydantic's schema of what a spec means, turned into one of how it may be written."""

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def generate_inner(self, schema: Any) -> Schema:
        """A bound on top of a validator comes out under pydantic's name, which JSON Schema would ignore."""
        generated = super().generate_inner(schema)
        for name in _BOUNDS.keys() & generated.keys():
            generated[_BOUNDS[name]] = generated.pop(name)
        return generated

    def str_schema(self, schema: Any) -> Schema:
        return dict(_TEXT)

    def float_schema(self, schema: Any) -> Schema:
        return super().float_schema(schema) | {"type": ["number", "string"], "pattern": _NUMBER_AS_TEXT}

    def int_schema(self, schema: Any) -> Schema:
        return super().int_schema(schema) | {"type": ["integer", "string"], "pattern": "^[0-9]+$"}

    def bool_schema(self, schema: Any) -> Schema:
        return _words([True, False, "true", "false", "yes", "no", "on", "off"])

    def tagged_union_schema(self, schema: Any) -> Schema:
        """Widened, the choices overlap, so `oneOf` would refuse what fits two."""
        return {"anyOf": [self.generate_inner(choice) for choice in schema["choices"].values()]}

    def model_schema(self, schema: Any) -> Schema:
        """A section may be empty unless it needs a key, and a key that it needs may go by a synonym."""
        section, model = super().model_schema(schema), schema["cls"]
        if "required" not in section:
            section["type"] = ["object", "null"]
        elif synonyms := getattr(model, "synonyms", None):
            names = [[key, *(other for other in synonyms if synonyms[other] == key)] for key in section.pop("required")]
            section["allOf"] = [{"anyOf": [{"required": [name]} for name in choices]} for choices in names]
        return _with_short_forms(section, model)

    def function_before_schema(self, schema: Any) -> Schema:
        """Add the short forms that a validator takes."""
        validator = schema["function"]["function"]
        if validator is by_name:
            return self._named_entries(self.generate_inner(schema["schema"]))
        if validator is as_list and "json_schema_input_schema" not in schema:
            return _one_or_many(self.generate_inner(schema["schema"])["items"])
        plain = super().function_before_schema(schema)
        if validator is none_word:
            return {"anyOf": [plain, _words(["none", "off", False])]}
        return _words(plain["enum"]) if "enum" in plain else plain

    def _named_entries(self, mapping: Schema) -> Schema:
        """Names, mappings from names to their settings, or settings with a key `name`."""
        settings = self.resolve_ref_schema(mapping["additionalProperties"])
        keyed = next(form for form in (settings, *settings.get("anyOf", ())) if "properties" in form)
        with_name = keyed | {"properties": keyed["properties"] | {"name": _TEXT}, "required": ["name"]}
        bare_name = [_TEXT] if "null" in keyed["type"] else []
        return _one_or_many({"anyOf": [mapping, with_name, *bare_name]})
