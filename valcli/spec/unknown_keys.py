"""What to do about a key that a spec's section does not have."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, get_args

from valcli.spec.fields import Section, UnknownKey, key_form
from valcli.text import listing, nearest

_MOST_LISTED = 10
_OTHER_WORDS = {
    "units": "unit",
    "exclusions": "exclude",
    "outliers": "exclude",
    "compounds": "analytes",
    "files": "data",
    "name": "title",
    "is": "internal_standard",
    "istd": "internal_standard",
    "limits": "acceptance",
    "criteria": "acceptance",
    "curve": "calibration",
    "concentrations": "levels",
    "concentration": "nominal",
    "compound": "analyte",
    "type": "role",
    "comment": "reason",
    "rsd": "cv",
}
_OF_A_DOCUMENT = "operator analyst author reviewer lab laboratory instrument method date project sop notes comment"


def fix_for(unknown: UnknownKey, spec: type[Section], is_nested: bool) -> str:
    """The key that was meant, or the place where this one belongs. `spec` is the model of the whole file."""
    typed = unknown.key or ""
    key = key_form(typed)
    if unknown.value is None and ":" in key:
        return "Put a space after the colon."
    if _OTHER_WORDS.get(key) in unknown.known:
        return f'Did you mean "{_OTHER_WORDS[key]}"?'
    if not is_nested and key in _OF_A_DOCUMENT.split():
        if "document" in spec.model_fields:
            return f"To print it at the head of the reports, write document: {{{typed}: ...}}."
        return "Put # before the line to keep it as a remark."
    if meant := nearest(key, unknown.known, 0.85):
        return f'Did you mean "{meant}"?'
    if is_nested and unknown.value is not None and key in spec.model_fields:
        return f"{key} is a key of the whole spec: start its line with no space."
    if homes := [path for path in _homes_of(key, spec) if not is_nested or path[0] in unknown.known]:
        place = ".".join(min(homes, key=lambda path: (len(path), path[0] == "data")))
        return f"It belongs under another key, such as {place}: move it there, and indent it by two spaces."
    if meant := nearest(key, unknown.known, 0.6):
        return f'Did you mean "{meant}"?'
    if unknown.value is None and is_nested:
        return 'Inside { }, a comma ends a value. Put text that holds one in quotes, as in reason: "dry, cracked".'
    if len(unknown.known) <= _MOST_LISTED:
        return f"Use one of: {listing(unknown.known, _MOST_LISTED)}."
    return "Remove it, or put # before it to keep it as a remark. The manual's page on the spec lists the keys."


def _homes_of(key: str, section: type[Section], path: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """The keys that lead to each section that has this key."""
    for name, field in section.model_fields.items():
        for inner in dict.fromkeys(_sections_in(field.annotation)) if len(path) < 2 else ():
            yield from [(*path, name)] if key in inner.model_fields else _homes_of(key, inner, (*path, name))


def _sections_in(annotation: Any) -> Iterator[type[Section]]:
    for argument in get_args(annotation):
        yield from _sections_in(argument)
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, Section):
        yield annotation
