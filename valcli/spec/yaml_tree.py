"""YAML to plain lists, mappings and text that remember their lines.

Every scalar stays text (or None), and the spec's types decide what is a number. So `NO`, `1e3`, `1:10` and
`007` stay names, and no tag can build an object or run code.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import yaml

from valcli.errors import InputError

MAX_DEPTH = 50
MAX_NODES = 1_000_000

_PARSER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "seq", "map"))}
_CURLY_QUOTED = re.compile("[“„‘](.*)[”“’]")
_TOO_DEEP = (f"The spec is nested deeper than the limit of {MAX_DEPTH}.", "Check the brackets.")
QUOTE_FIX = 'Put text that holds one of * { } [ ] , : # in quotes, as in match: "CAL{level}_*".'


class Mapping(dict[str, Any]):
    """A YAML mapping and the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class Items(list[Any]):
    """A YAML list and the line of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


def parse_yaml(text: str, file: str) -> Any:
    """The one document of a YAML text, or None if it is empty."""
    text = text.replace("\u00a0", " ").rstrip("\x1a")
    try:
        return _TreeBuilder(yaml.parse(text, Loader=_PARSER), file).document()
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except yaml.YAMLError:
        control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise InputError("The text holds a control character.", "Type the line again.", file, line) from None


def _syntax_error(error: yaml.MarkedYAMLError, text: str, file: str) -> InputError:
    lines = text.splitlines() or [""]
    unclosed = error.context_mark is not None and re.search("flow|quoted|simple key", error.context or "")
    mark = error.context_mark if unclosed else error.problem_mark
    number = min(mark.line if mark else 0, len(lines) - 1)
    if "nesting depth" in (error.problem or ""):  # the parser's own limit, met while it looks ahead
        return InputError(*_TOO_DEEP, file, number + 1)
    for near in (number, error.problem_mark.line if error.problem_mark else number):
        if near < len(lines) and re.match(r" *\t", lines[near]):
            return InputError(
                "The line is indented with a tab, which YAML does not allow.", "Indent with spaces.", file, near + 1
            )
    fix = f"Check the indentation, the space after each colon, and that brackets and quotes are closed. {QUOTE_FIX}"
    if "\\" in lines[number]:
        fix = "Write paths with / in place of \\, or put them in single quotes."
    return InputError(f"This is not valid YAML ({error.problem}): {lines[number].strip()[:80]}", fix, file, number + 1)


class _TreeBuilder:
    """Builds the tree from parser events, counting as it goes, so that a limit is met before the work is done."""

    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.events = events
        self.file = file
        self.anchors: dict[str, tuple[Any, int, int]] = {}  # the value, its count of nodes and its height
        self.nodes = 0
        self.deepest = 0

    def document(self) -> Any:
        tree = None
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                found = self.value(next(self.events), 0)
                if tree is not None and found is not None:
                    raise self.error(event, "A second document starts here.", "Remove the --- line.")
                tree = tree if found is None else found
        return tree

    def error(self, event: Any, cause: str, fix: str) -> InputError:
        return InputError(cause, fix, self.file, _line(event))

    def count(self, event: Any, nodes: int, depth: int) -> None:
        self.nodes += nodes
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.error(event, *_TOO_DEEP)
        if self.nodes > MAX_NODES:
            cause = f"With its aliases expanded, the spec is past the limit of {MAX_NODES:,} nodes."
            raise self.error(event, cause, "Use fewer aliases, or split the study.")

    def value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(event, f"*{event.anchor} is read as an alias, and none has that name.", QUOTE_FIX)
            value, nodes, height = self.anchors[event.anchor]
            self.count(event, nodes, depth + height)
            return value
        if event.tag not in _PLAIN_TAGS:
            raise self.error(event, f"The tag {event.tag} is not allowed: a spec is plain data.", "Remove the tag.")
        nodes_before, deepest_before, self.deepest = self.nodes, self.deepest, depth
        is_scalar = isinstance(event, yaml.ScalarEvent)
        self.count(event, 1, depth + (not is_scalar))
        if is_scalar:
            value = self.scalar(event)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.items(event, depth + 1)
        else:
            value = self.mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.nodes - nodes_before, self.deepest - depth)
        self.deepest = max(self.deepest, deepest_before)
        return value

    def scalar(self, event: Any) -> str | None:
        text: str = event.value.strip()
        if event.style:
            return text
        curly = _CURLY_QUOTED.fullmatch(text)
        return None if text in _NULLS else curly[1] if curly else text

    def items(self, start: Any, depth: int) -> Items:
        items, scalars = Items(), []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.value(event, depth))
            items.lines.append(_line(event))
            if start.flow_style and isinstance(event, yaml.ScalarEvent):
                scalars.append(event)
        self.refuse_decimal_commas(scalars)
        return items

    def refuse_decimal_commas(self, scalars: list[Any]) -> None:
        """`[0,5, 1, 2,5]` is five numbers to YAML, and three to whoever typed it."""
        glued = [(a, b) for a, b in pairwise(scalars) if a.end_mark.index + 1 == b.start_mark.index]
        if not glued or not all(re.fullmatch("[0-9]{1,18}", event.value) for event in scalars):
            return
        numbers = [int(event.value) for event in scalars]
        if len(glued) < len(scalars) - 1 or numbers not in (sorted(numbers), sorted(numbers, reverse=True)):
            a, b = glued[0]
            fix = "Write decimals with a point and no thousands mark, and a space after each comma: [0.5, 1, 1000]."
            raise self.error(a, f"{a.value},{b.value} could be one number or two.", fix)

    def mapping(self, depth: int) -> Mapping:
        mapping, inherited = Mapping(), []
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "A key must be plain text.", QUOTE_FIX)
            key = self.value(event, depth) or event.value
            if key in mapping:
                cause = f'The key "{key}" is given twice, first on line {mapping.lines[key]}.'
                raise self.error(event, cause, "Merge the two into one.")
            value = self.value(next(self.events), depth)
            if key != "<<":
                mapping[key], mapping.lines[key] = value, _line(event)
                continue
            inherited += value if isinstance(value, Items) else [value]
            if not all(isinstance(parent, Mapping) for parent in inherited):
                raise self.error(event, "<< can only merge mappings.", "Point it at a mapping's alias.")
        for parent in inherited:
            for key in [key for key in parent if key not in mapping]:
                mapping[key], mapping.lines[key] = parent[key], parent.lines[key]
        return mapping


def _line(event: Any) -> int:
    return int(event.start_mark.line) + 1
