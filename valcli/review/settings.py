"""The settings that differ between two results."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from valcli.reports.review.records import Change
from valcli.spec.study_model import StudyModel

_EMPTY: tuple[Any, ...] = (None, [], {})


def setting_changes(old: Mapping[str, Any], new: Mapping[str, Any], same_release: bool) -> Iterator[Change]:
    """A key that one release does not know differs only if it is not at its default. Exclusions are listed apart."""
    before, after = dict(_flattened(old)), dict(_flattened(new))
    defaults = {} if same_release else dict(_flattened(StudyModel().model_dump(mode="json")))
    for key in before | after:
        one, other = before.get(key, defaults.get(key)), after.get(key, defaults.get(key))
        if not _alike(one, other):
            yield Change(what=".".join(("settings", *key)), old=one, new=other, kind="setting")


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
