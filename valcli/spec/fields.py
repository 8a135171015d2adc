"""The building blocks of every spec: sections, and values as people type them."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Self, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from valcli.text import did_you_mean, fold


class Mistake(ValueError):
    """A wrong value in a spec. The loader adds the file and the line, that of `key` if one is given."""

    def __init__(self, cause: str, fix: str = "", key: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.fix = fix
        self.key = key


class UnknownKey(Mistake):
    """A key that its section does not have. The loader, which knows the other sections, finds the fix."""

    def __init__(self, key: str, value: Any, known: list[str]) -> None:
        super().__init__(f'Unknown key "{key}".', key=key)
        self.value = value
        self.known = known


def key_form(key: str) -> str:
    """`Internal Standard` and `internal-standard` are the key `internal_standard`."""
    return re.sub("[ -]", "_", fold(key))


class Section(BaseModel):
    """A mapping with fixed keys. An unknown key is a mistake that suggests the nearest one."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if given is None:
            return {}
        if not isinstance(given, dict):
            return given
        fields = _keys_of(cls)
        known: dict[str, Any] = {}
        for key, value in given.items():
            name = key if key in fields else key_form(str(key))
            if name not in fields:
                raise UnknownKey(str(key), value, list(fields))
            if name in known:
                raise Mistake(f'The key "{name}" is given twice.', "Merge the two into one.", key)
            known[name] = value
        return known

    def overridden_by(self, other: Section) -> Self:
        """This section with each key that the other one sets, nested sections key by key."""
        changes = {}
        for name in other.model_fields_set & type(self).model_fields.keys():
            mine, theirs = getattr(self, name), getattr(other, name)
            nested = isinstance(mine, Section) and isinstance(theirs, Section)
            changes[name] = mine.overridden_by(theirs) if nested else theirs
        return self.model_copy(update=changes) if changes else self


@functools.cache
def _keys_of(section: type[Section]) -> dict[str, None]:
    """A key that is a word of Python, such as `in`, is its field's alias."""
    return dict.fromkeys(field.alias or name for name, field in section.model_fields.items())


Kind = TypeVar("Kind", bound=Section)


def defaults_of(section: type[Kind]) -> Callable[[], Kind]:
    """A default factory whose one frozen section serves hundreds of analytes."""
    return functools.cache(lambda: section())


_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


def refuse_several_numbers(text: str) -> None:
    """`2; 5; 10` and `2 5 10` are one piece of text to YAML."""
    numbers = re.split(r"\s*;\s*|,?\s+", text.strip("; "))
    if len(numbers) > 1 and all(map(_NUMBER.fullmatch, numbers)):
        fault = "Semicolons do not" if ";" in text else "Without brackets, commas do not" if ", " in text else ""
        meant = ", ".join(number.replace(",", ".") for number in numbers)
        fix = f"For a list, write commas in brackets: [{meant}]."
        one = "" if fault else " For one number, leave out the spaces."
        raise Mistake(f'{fault or "Spaces do not"} set numbers apart: "{text}".', fix + one)


def _number(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    text = given.replace("−", "-")
    if re.fullmatch("[-+]?[1-9][0-9]{0,2},[0-9]{3}", text):
        raise Mistake(f"{given} could have a decimal comma or a thousands mark.", "Write 1.234 or 1234.")
    refuse_several_numbers(text)
    if not _NUMBER.fullmatch(text) or not math.isfinite(value := float(text.replace(",", "."))):
        raise Mistake(f'"{given}" is not a number.', "Write a plain number with no unit, such as 2.5 or 1e-3.")
    return value


def _percentage(given: Any) -> Any:
    return _number(given.removesuffix("%").strip()) if isinstance(given, str) else given


def _share(given: Any) -> Any:
    if isinstance(given, str) and (fraction := re.fullmatch("([0-9]{1,6}) */ *([1-9][0-9]{0,5})", given)):
        return int(fraction[1]) / int(fraction[2])
    return _percentage(given) / 100 if isinstance(given, str) and given.endswith("%") else _number(given)


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise Mistake(f"{bounds[0]:g} is not below {bounds[1]:g}.", "Write the range as [lower, upper].")
    return bounds


def as_list(given: Any) -> Any:
    """One item may stand without its brackets, and an empty key is an empty list."""
    return [] if given is None else given if isinstance(given, list | tuple) else [given]


def none_word(given: Any) -> Any:
    """`none` and `off` mean null."""
    return None if isinstance(given, str) and fold(given) in ("none", "off") else given


def choice(literal: Any, spellings: Mapping[str, str] | None = None) -> BeforeValidator:
    """Accept the words of a Literal in any case, with - or _ or a space, and by their other spellings."""
    words = get_args(literal)
    meanings = {key_form(word): word for word in words} | {key_form(k): v for k, v in (spellings or {}).items()}

    def chosen(given: Any) -> Any:
        text = "" if given is None else str(given)
        for form in (key_form(text), key_form(text.replace(" ", ""))):
            if form in meanings:
                return meanings[form]
        fix = f"{did_you_mean(text, words)}Use one of: {', '.join(words)}."
        raise Mistake(f'"{text}" is not a known choice.', fix)

    others = [int(word) if word.isdigit() else word for word in (*filter(str.isdigit, words), *(spellings or {}))]
    return BeforeValidator(
        chosen, json_schema_input_type=Annotated[Any, Field(json_schema_extra={"enum": [*words, *others]})]
    )


Text = Annotated[str, Field(min_length=1)]
Number = Annotated[float, Field(allow_inf_nan=False), BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False), BeforeValidator(_number)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_number)]
Percent = Annotated[float, Field(ge=0, allow_inf_nan=False), BeforeValidator(_percentage)]
Coverage = Annotated[float, Field(ge=0.5, lt=1), BeforeValidator(_share)]
ErrorRate = Annotated[float, Field(gt=0, le=0.5), BeforeValidator(_share)]
Share = Annotated[float, Field(gt=0, le=1), BeforeValidator(_share, json_schema_input_type=float | str)]
Count = Annotated[int, Field(ge=1, le=1000)]
Range = Annotated[tuple[NonNegative, NonNegative], AfterValidator(_in_order)]
PercentRange = Annotated[tuple[Percent, Percent], AfterValidator(_in_order)]
Names = Annotated[tuple[Text, ...], BeforeValidator(as_list, json_schema_input_type=Text | list[Text] | None)]
OrNone = BeforeValidator(none_word)
