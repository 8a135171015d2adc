"""Add an entry to a spec's `exclude`, and leave every other byte of the file as it is."""

from __future__ import annotations

import codecs
import contextlib
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from valcli.errors import InputError
from valcli.spec.fields import as_list, key_form
from valcli.spec.garbled import ungarbled
from valcli.spec.yaml_syntax import LINE_BREAK, PARSER, quoted
from valcli.spec.yaml_tree import parse_yaml
from valcli.text import decode

Entry = Mapping[str, str | list[str]]
_Edit = tuple[int, int, str]  # from, to, and the text that takes that place

_KEY = "exclude"
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")  # each reads a byte-order mark as a letter
_PLAIN = re.compile(r"(?!(?i:null|true|false|yes|no|on|off|y|n)$)[A-Za-z][A-Za-z0-9_.-]*|[1-9][0-9]{0,8}")
_OPENING = (yaml.SequenceStartEvent, yaml.MappingStartEvent)
_CLOSING = (yaml.SequenceEndEvent, yaml.MappingEndEvent)


def as_yaml(value: Any) -> str:
    """On one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(member)}" for key, member in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(as_yaml, value)) + "]"
    return "null" if value is None else value if _PLAIN.fullmatch(value) else quoted(value)


def with_exclusion(raw: bytes, entry: Entry, file: Path) -> bytes:
    """A valid spec's bytes with this entry added. The result is read back, and must say just what is meant."""
    text = decode(raw, str(file))
    meant = dict(_tree(text, file))
    key = next((key for key in meant if key_form(key) == _KEY), _KEY)
    meant[key] = [*as_list(meant.get(key)), entry]
    if encoding := _encoding_of(raw, text):
        marks = raw.decode(encoding).removesuffix(text)
        for start, end, new in sorted(_Layout(text).edits(entry, meant[key]), reverse=True):
            text = text[:start] + _encodable(new, encoding) + text[end:]
        edited = (marks + text).encode(encoding)
        with contextlib.suppress(InputError):
            if _tree(decode(edited, str(file)), file) == meant:
                return edited
    fix = f"Add it by hand, under exclude: {as_yaml(entry)}"
    raise InputError("The exclusion cannot be added without changing something else in this spec.", fix, file)


def _tree(text: str, file: Path) -> Any:
    return parse_yaml(ungarbled(text)[0], str(file))


def _encoding_of(raw: bytes, text: str) -> str | None:
    for encoding in ("utf-8", *_WIDE_ENCODINGS, "cp1252"):
        with contextlib.suppress(UnicodeError):
            if raw.decode(encoding).lstrip("\ufeff") == text:
                return encoding
    return None


def _encodable(text: str, encoding: str) -> str:
    """What the file's code page lacks is spelt as an escape, which YAML reads within double quotes."""
    return codecs.encode(text, encoding, "backslashreplace").decode(encoding)


class _Layout:
    """Where things stand in a spec's text."""

    def __init__(self, text: str) -> None:
        self.text = text = text.replace("\u00a0", " ").rstrip("\x1a")
        breaks = list(LINE_BREAK.finditer(text))
        self.line_starts = [0, *(found.end() for found in breaks)]
        self.newline = next((found[0] for found in breaks if found[0] in "\r\n"), "\n")
        events = list(yaml.parse(text, Loader=PARSER))
        self.top = _node_at(
            events, next(at for at, one in enumerate(events) if isinstance(one, yaml.MappingStartEvent))
        )

    def edits(self, entry: Entry, whole_list: list[Any]) -> list[_Edit]:
        members = _children(self.top)
        pairs = zip(members[::2], members[1::2], strict=True)
        key, value = next((pair for pair in pairs if key_form(getattr(pair[0][0], "value", "")) == _KEY), (None, None))
        indent = members[0][0].start_mark.column
        if key is None or value is None:
            if self.top[0].flow_style:
                return self._into_brackets(self.top, f"{_KEY}: {as_yaml([entry])}", members[-2])
            return self._lines_after(self.top, [f"{' ' * indent}{_KEY}:", *_item(entry, indent + 2)])
        first, start, end = value[0], self._at(value[0].start_mark), self._end_of(value)
        if isinstance(first, yaml.SequenceStartEvent) and not first.flow_style:
            last = _children(value)[-1][0]
            dashes = re.compile(r"(?:^|(?<=[\r\n]))( *)-(?=\s)").search(self.text, self._at(key[0].end_mark))
            in_lines = isinstance(last, yaml.MappingStartEvent) and not last.flow_style
            return self._lines_after(value, _item(entry, len(dashes[1]) if dashes else indent, in_lines))
        if isinstance(first, yaml.SequenceStartEvent):
            return self._into_brackets(value, as_yaml(entry), next(reversed(_children(value)), None))
        if isinstance(first, yaml.MappingStartEvent) and not first.flow_style:
            return self._as_first_item(value, entry)
        if isinstance(first, yaml.MappingStartEvent):
            return [(start, start, "["), (end, end, f", {as_yaml(entry)}]")]
        if isinstance(first, yaml.AliasEvent) or self.top[0].flow_style:
            return [(start, end, " " * (start == end) + as_yaml(whole_list))]
        before_null = len(self.text[:start].rstrip(" \t"))
        return [(before_null, end, ""), *self._lines_after(value, _item(entry, indent + 2))]

    def _at(self, mark: Any) -> int:
        return min(self.line_starts[min(mark.line, len(self.line_starts) - 1)] + int(mark.column), len(self.text))

    def _end_of(self, node: list[Any]) -> int:
        """After its last letter. The parser ends an indented block only where the next key starts."""
        return max(self._at(event.end_mark) for event in node if self._is_written(event))

    def _is_written(self, event: Any) -> bool:
        start, end = event.start_mark, event.end_mark
        return not isinstance(event, _CLOSING) or end.index > start.index

    def _lines_after(self, node: list[Any], lines: Sequence[str]) -> list[_Edit]:
        """Below the last line of a node, with any remark on that line left where it is."""
        last_letter = len(self.text[: self._end_of(node)].rstrip())
        line_end = found.start() if (found := LINE_BREAK.search(self.text, last_letter)) else len(self.text)
        return [(line_end, line_end, "".join(self.newline + line for line in lines))]

    def _into_brackets(self, node: list[Any], item: str, last: list[Any] | None) -> list[_Edit]:
        """At the end of `[...]` or `{...}`: on a line of its own if the closing bracket has one."""
        closing = self._at(node[-1].start_mark)
        if last is None:
            return [(closing, closing, item)]
        end = self._end_of(node[:-1])
        if not LINE_BREAK.search(self.text, end, closing):
            return [(end, end, f", {item}")]
        has_comma = "," in re.sub("#.*", "", self.text[end:closing])
        line = " " * last[0].start_mark.column + item + "," * has_comma
        ((line_end, _, added),) = self._lines_after(node[:-1], [line])
        if has_comma and "," not in self.text[end:line_end].partition("#")[0]:  # it leads a later line
            return [(closing, closing, item)]
        return [(end, line_end, "," * (not has_comma) + self.text[end:line_end] + added)]

    def _as_first_item(self, mapping: list[Any], entry: Entry) -> list[_Edit]:
        """One exclusion may stand without its dash, and needs one beside another."""
        mark = mapping[1].start_mark
        start, end = self._at(mark), len(self.text[: self._end_of(mapping)].rstrip())
        indented = [(at, at, "  ") for at in self.line_starts if start < at < end and self.text[at] not in "\r\n"]
        return [(start, start, "- "), *indented, *self._lines_after(mapping, _item(entry, mark.column, True))]


def _item(entry: Entry, indent: int, in_lines: bool = False) -> list[str]:
    """An entry of an indented list: in braces, or with a line for each key."""
    if not in_lines:
        return [f"{' ' * indent}- {as_yaml(entry)}"]
    return [f"{' ' * indent}{' ' if at else '-'} {key}: {as_yaml(entry[key])}" for at, key in enumerate(entry)]


def _node_at(events: list[Any], start: int) -> list[Any]:
    """The events of the value that starts at this one."""
    depth = 0
    for at in range(start, len(events)):
        depth += isinstance(events[at], _OPENING) - isinstance(events[at], _CLOSING)
        if not depth:
            break
    return events[start : at + 1]


def _children(node: list[Any]) -> list[list[Any]]:
    children, at = [], 1
    while at < len(node) - 1:
        children.append(_node_at(node, at))
        at += len(children[-1])
    return children
