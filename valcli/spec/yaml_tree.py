"""YAML to plain lists, mappings and text that remember their lines.

Every scalar stays text (or None), and the spec's types decide what is a number. So `NO`, `1e3`, `1:10` and
`007` stay names, and no tag can build an object or run code.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import Any

import yaml

from valcli.errors import InputError
from valcli.spec.yaml_pitfalls import Doubt, Pitfalls
from valcli.spec.yaml_syntax import PARSER, QUOTE_FIX, syntax_error

MAX_DEPTH = 50
MAX_NODES = 1_000_000

_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {None, "!", *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "bool", "seq", "map"))}
_CURLY_QUOTED = re.compile("[“„‘](.*)[”“’]")
_TOO_DEEP = (f"The spec is nested deeper than the limit of {MAX_DEPTH}.", "Check the brackets.")


class Mapping(dict[str, Any]):
    """A YAML mapping and the line of each key. The one at the top has the `doubts` of the whole text."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}
        self.doubts: Sequence[Doubt] = ()


class Items(list[Any]):
    """A YAML list and the line of each item."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


def parse_yaml(text: str, file: str) -> Any:
    """The one document of a YAML text, or None if it is empty."""
    text = text.replace("\u00a0", " ").rstrip("\x1a")
    try:
        return _TreeBuilder(text, file).document()
    except yaml.MarkedYAMLError as error:
        if "nesting depth" in (error.problem or ""):  # the parser's own limit, met while it looks ahead
            raise InputError(*_TOO_DEEP, file, error.problem_mark.line + 1 if error.problem_mark else None) from None
        raise syntax_error(error, text, file) from None
    except yaml.YAMLError:
        control = re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, control.start()) + 1 if control else None
        raise InputError("The text holds a control character.", "Type the line again.", file, line) from None


class _TreeBuilder:
    """Builds the tree from parser events, counting as it goes, so that a limit is met before the work is done."""

    def __init__(self, text: str, file: str) -> None:
        self.events: Iterator[Any] = yaml.parse(text, Loader=PARSER)
        self.pitfalls = Pitfalls(text, file)
        self.keys: list[str] = []  # from the top to the value in hand; empty while a key is read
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
        if isinstance(tree, Mapping):
            tree.doubts = self.pitfalls.doubts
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
                raise self.error(
                    event, f"Without quotes, YAML takes *{event.anchor} for an alias of another value.", QUOTE_FIX
                )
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
        text = self.pitfalls.text_of(event, self.keys)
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
        self.pitfalls.check_commas_in_list(scalars)
        return items

    def mapping(self, depth: int) -> Mapping:
        mapping, inherited, keys = Mapping(), [], self.keys
        last_value = None
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self.error(event, "A key must be plain text.", QUOTE_FIX)
            if isinstance(last_value, yaml.ScalarEvent):
                self.pitfalls.check_comma_in_braces(last_value, event)
            self.keys = []
            key = self.value(event, depth) or event.value
            if key in mapping:
                cause = f'The key "{key}" is given twice, first on line {mapping.lines[key]}.'
                raise self.error(event, cause, "Merge the two into one.")
            self.keys = [*keys, key]
            value = self.value(last_value := next(self.events), depth)
            self.keys = keys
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
