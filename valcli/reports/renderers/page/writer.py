"""A report as one HTML file that needs no network and no JavaScript."""

from __future__ import annotations

import functools
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import jinja2
from markupsafe import Markup

from valcli.reports.document import TROUBLE, VERDICT_WORDS, Report, Section
from valcli.reports.provenance import byline
from valcli.reports.renderers.page.blocks import blocks_html
from valcli.text import printable

_FOLDER = Path(__file__).parent
_MOST_LAID_OUT_AT_ONCE = 30  # past this many sections, the browser lays out each only when it comes into view


def write_page(report: Report, stream: BinaryIO) -> None:
    """Write the page, section by section."""
    sections = [section for section in report.sections() if section.only != "xlsx"]
    pieces = _template().generate(
        report=report,
        sections=[(section.anchor or f"part-{number}", section) for number, section in enumerate(sections, 1)],
        long=len(sections) > _MOST_LAID_OUT_AT_ONCE,
        body=_body,
        byline=byline(),
        footer=Markup("".join(map(_in_style_sheet, printable(report.title)[:90]))),
        style=Markup((_FOLDER / "page.css").read_text(encoding="utf-8")),
        words=VERDICT_WORDS,
        trouble=TROUBLE,
    )
    for piece in pieces:
        stream.write(piece.encode())


def write_form(report: Report, stream: BinaryIO) -> None:
    """Write the form to sign."""
    assert report.form
    form = report.form()
    write_page(replace(report, sections=lambda: form.sections), stream)


def _body(section: Section) -> Iterator[Markup]:
    return map(Markup, blocks_html(section.blocks))


def _in_style_sheet(character: str) -> str:
    return character if character.isalnum() or character == " " else f"\\{ord(character):x} "


@functools.cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters["printable"] = printable
    return environment.from_string((_FOLDER / "page.html").read_text(encoding="utf-8"))
