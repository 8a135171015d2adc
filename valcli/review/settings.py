"""The settings that differ between two results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from valcli.reports.review.records import Change
from valcli.spec.study_model import StudyModel

_EMPTY: tuple[Any, ...] = (None, [], {})


def setting_changes(old: Mapping[str, Any], new: Mapping[str, Any], same_release: bool) -> Iterator[Change]:
    """A key that one release does not know differs only if it is not at its default. Exclusions are listed apart."""
    before, after = dict(_flattened(old)), dict(_flattened(new))
    for key in before | after:
        default = None if same_release or (key in before and key in after) else _default_of(key)
        one, other = before.get(key, default), after.get(key, default)
        if not _alike(one, other):
            yield Change(what=".".join(("settings", *key)), old=one, new=other, kind="setting")


def _default_of(key: tuple[str, ...]) -> Any:
    """Also within a section that is optional, or is one of several: the names and numbers of those are passed over."""
    section: type[BaseModel] | None = StudyModel
    default = None
    for name in key:
        field = section.model_fields.get(name) if section else None
        default = field.default if field else None
        section = _section_in(field.annotation) if field else section
    return to_jsonable_python(default) if isinstance(default, str | int | float | tuple) else None


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if members := get_args(annotation):
        return next(filter(None, map(_section_in, members)), None)
    return annotation if isinstance(annotation, type) and issubclass(annotation, BaseModel) else None


def _flattened(value: Any, key: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(value, Mapping):
        for name, member in value.items():
            yield from () if name == "exclude" else _flattened(member, (*key, name))
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield from _flattened(item, (*key, str(number)))
    else:
        yield key, value


def _alike(one: Any, other: Any) -> bool:
    return bool(one == other) or all(value is False or value in _EMPTY for value in (one, other))
