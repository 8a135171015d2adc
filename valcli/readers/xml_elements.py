"""The elements of an XML text, one at a time and within limits. Entities are never expanded, nor anything fetched."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple, NoReturn

from valcli.errors import InputError
from valcli.readers.grid import MAX_CELLS

MAX_DEPTH = 50
MAX_TAG_MEGABYTES = 10
_CHUNK = 1 << 20
_PROLOG = r"\s*(?:(?:<\?[^>]*>|<!--.*?-->)\s*)*+"
_ROOT = re.compile(rf"{_PROLOG}<(?:!DOCTYPE\s+([\w:.-]+)|([A-Za-z][\w:.-]*)(?:\s[^<>]*)?/?>\s*(?:<|\Z))", re.DOTALL)
_UNCHANGED = "Use the file as the instrument's software wrote it."


class Element(NamedTuple):
    path: tuple[str, ...]  # the names from the root down to its own
    attributes: dict[str, str]
    line: int


def root_name(text: str) -> str | None:
    """The name of the outermost element, if the text starts as XML does."""
    start = _ROOT.match(text, 0, 5000)
    return start[1] or start[2] if start else None


def elements(text: str, file: str) -> Iterator[Element]:
    """Every element with its attributes, in the order of the file."""
    from xml.parsers import expat

    parser = expat.ParserCreate()
    path: list[str] = []
    opened: list[Element] = []
    count = chunks_in_tag = 0

    def refuse(cause: str, fix: str = _UNCHANGED) -> NoReturn:
        raise InputError(cause, fix, file, parser.CurrentLineNumber)

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name)
        if len(path) > MAX_DEPTH:
            refuse(f"The XML is nested deeper than the limit of {MAX_DEPTH} levels.")
        opened.append(Element(tuple(path), attributes, parser.CurrentLineNumber))

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: path.pop()
    parser.StartDoctypeDeclHandler = lambda *_: refuse("The XML has a DOCTYPE, which can define entities.")
    text = text.lstrip()
    for at in range(0, len(text) + 1, _CHUNK):
        try:
            parser.Parse(text[at : at + _CHUNK], at + _CHUNK > len(text))
        except expat.ExpatError as error:
            cause = f"This XML is damaged or cut short: {expat.ErrorString(error.code)} at column {error.offset + 1}."
            raise InputError(cause, "Export the file again.", file, error.lineno) from None
        count += len(opened)
        chunks_in_tag = 0 if opened else chunks_in_tag + 1
        if count > MAX_CELLS:
            refuse(f"The XML has more than the limit of {MAX_CELLS:,} elements.", "Export fewer samples at a time.")
        if chunks_in_tag >= MAX_TAG_MEGABYTES:
            refuse(f"One element of the XML is longer than the limit of {MAX_TAG_MEGABYTES} MB.")
        yield from opened
        opened.clear()
