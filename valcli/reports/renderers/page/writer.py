"""A report as one HTML file that needs no network, and that reads without its script."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

import jinja2
from markupsafe import Markup

from valcli.reports.document import TROUBLE, VERDICT_WORDS, Report, Section
from valcli.reports.provenance import byline
from valcli.reports.renderers.page.blocks import Blocks
from valcli.text import printable

_FOLDER = Path(__file__).parent
_MOST_LAID_OUT_AT_ONCE = 30  # past this many sections, the browser lays out each only when it comes into view


def write_page(report: Report, stream: BinaryIO) -> None:
    """Write the page, section by section."""
    _write("page.html", report, report.sections(), stream)


def write_form(report: Report, stream: BinaryIO) -> None:
    """Write the form to sign, of a report that has one."""
    assert report.form
    form = report.form()
    _write("form.html", report, form.sections, stream, checksum=form.checksum)


def _write(template: str, report: Report, sections: Iterable[Section], stream: BinaryIO, **more: str) -> None:
    shown = (section for section in sections if section.only != "xlsx")
    anchored = [(section.anchor or f"part-{number}", section) for number, section in enumerate(shown, 1)]
    blocks = Blocks({f"#{anchor}" for anchor, _ in anchored}, report.what_is_signed(byline()))
    pieces = (_environment().get_template(template)).generate(
        report=report,
        sections=anchored,
        long=len(anchored) > _MOST_LAID_OUT_AT_ONCE,
        body=lambda section: map(Markup, blocks.html(section.blocks)),
        byline=byline(),
        footer=Markup("".join(map(_in_style_sheet, printable(report.title)[:90]))),
        shipped=lambda name: Markup((_FOLDER / name).read_text(encoding="utf-8")),
        words=VERDICT_WORDS,
        trouble=TROUBLE,
        **more,
    )
    for piece in pieces:
        stream.write(piece.encode())


def _in_style_sheet(character: str) -> str:
    return character if character.isalnum() or character == " " else f"\\{ord(character):x} "


@functools.cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER), autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters["printable"] = printable
    return environment
