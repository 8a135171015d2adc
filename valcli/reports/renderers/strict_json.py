"""Results as strict JSON in UTF-8: unrounded, with null for NaN and infinity."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from typing import Any, BinaryIO

import orjson

from valcli.text import printable

_ONE_LINE = orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS
_MOST_INDENTED = 200  # items of a list. Nobody reads more by eye, and on a line each they take half the room


def write_json(data: object, stream: BinaryIO) -> None:
    """Write dataclasses, dicts, lists and arrays. Top-level lists go item by item, which spares memory."""
    members = members_of(data)
    if not members:
        stream.write(to_json(data) + b"\n")
        return
    opening = b"{"
    for key, value in members.items():
        stream.write(opening + b"\n  " + to_json(str(key)) + b": ")
        if isinstance(value, list | tuple) and value:
            for index, item in enumerate(value):
                stream.write(b",\n    " if index else b"[\n    ")
                stream.write(_dumped(item, _ONE_LINE) if len(value) > _MOST_INDENTED else _indented_twice(item))
            stream.write(b"\n  ]")
        else:
            stream.write(to_json(value).replace(b"\n", b"\n  "))
        opening = b","
    stream.write(b"\n}\n")


def _indented_twice(item: object) -> bytes:
    """Cut out of two lists, which is quicker than indenting each line again."""
    return to_json([[item]])[len(b"[\n  [\n    ") : -len(b"\n  ]\n]")]


def to_json(value: object) -> bytes:
    """One value as indented JSON."""
    return _dumped(value, _ONE_LINE | orjson.OPT_INDENT_2)


def _dumped(value: object, options: int) -> bytes:
    try:
        return orjson.dumps(value, default=_simpler, option=options)
    except orjson.JSONEncodeError:
        return orjson.dumps(_encodable(value), default=_simpler, option=options)


def members_of(data: object) -> Mapping[str, Any] | None:
    """The members of a mapping or the public fields of a dataclass; None for anything else."""
    if dataclasses.is_dataclass(data):
        return {field.name: getattr(data, field.name) for field in dataclasses.fields(data) if field.name[0] != "_"}
    return data if isinstance(data, Mapping) else None


def _simpler(value: Any) -> object:
    """What orjson does not know, in a form that it does."""
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, tuple):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    raise TypeError(f"{type(value).__name__} has no JSON form")


def _encodable(value: object) -> object:
    """The same value without what UTF-8 or 64 bits cannot hold, such as a file name in a foreign encoding."""
    if isinstance(value, str | os.PathLike):
        return printable(os.fspath(value))
    if isinstance(value, int) and value.bit_length() > 63:
        return float(value)
    if isinstance(value, list | tuple):
        return [_encodable(item) for item in value]
    members = members_of(value)
    return value if members is None else {_encodable(key): _encodable(item) for key, item in members.items()}
