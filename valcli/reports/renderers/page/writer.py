"""A report as one HTML file that needs no network, and that reads without its script."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from valcli.reports.document import TROUBLE, VERDICT_WORDS, Report, Section
from valcli.reports.provenance import byline
from valcli.reports.renderers.page.blocks import Blocks
from valcli.reports.renderers.page.escaping import escaped
from valcli.text import printable

_MOST_LAID_OUT_AT_ONCE = 30  # past this many sections, the browser lays out each only when it comes into view
_LONGEST_FOOTER = 90

Anchored = Sequence[tuple[str, Section]]


def write_page(report: Report, stream: BinaryIO) -> None:
    """Write the page, section by section."""
    sections = _anchored(report.sections())
    links = (f'<a href="#{quote(anchor)}">{escaped(one.title)}</a>\n' for anchor, one in sections if not one.verdict)
    body = '<body class="long">' if len(sections) > _MOST_LAID_OUT_AT_ONCE else "<body>"
    opening = f'{body}\n<header id="top">\n{_head(report)}<nav>\n{"".join(links)}</nav>\n</header>\n'
    closing = f"<script>\n{_shipped('page.js')}</script>\n"
    _write(stream, [_frame(report, "page.css"), opening], _main(report, sections), [closing])


def write_form(report: Report, stream: BinaryIO) -> None:
    """Write the form to sign, of a report that has one. A browser repeats a table's head on each printed page."""
    assert report.form
    form = report.form()
    opening = (
        '<body>\n<table class="form" role="presentation">\n<thead><tr><td><p class="stamp">'
        f'<b class="mark {report.status}">{VERDICT_WORDS[report.status].upper()}</b> '
        f"<span>SHA-256 of the result: <code>{form.checksum}</code></span></p></td></tr></thead>\n"
        f"<tbody><tr><td>\n<header>\n{_head(report)}</header>\n"
    )
    main = _main(report, _anchored(form.sections))
    _write(stream, [_frame(report, "page.css", "form.css"), opening], main, ["</td></tr></tbody>\n</table>\n"])


def _write(stream: BinaryIO, *parts: Iterable[str]) -> None:
    for part in (*parts, ["</body>\n</html>\n"]):
        for piece in part:
            stream.write(piece.encode())


def _anchored(sections: Iterable[Section]) -> Anchored:
    shown = (section for section in sections if section.only != "xlsx")
    return [(section.anchor or f"part-{number}", section) for number, section in enumerate(shown, 1)]


def _frame(report: Report, *style_sheets: str) -> str:
    footer = "".join(map(_in_style_sheet, printable(report.title)[:_LONGEST_FOOTER]))
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escaped(report.title)}: {escaped(report.kind)}</title>
<link rel="icon" href="data:,">
<style>
{"".join(map(_shipped, style_sheets))}
@page {{ @bottom-left {{ content: "{footer}"; }} }}
</style>
</head>
"""


def _head(report: Report) -> str:
    lines = [
        f'<p class="kind">{escaped(report.kind)}</p>',
        f"<h1>{escaped(report.title)}</h1>",
        f'<p class="quiet">{escaped(byline())}</p>',
    ]
    if facts := "".join(f"<dt>{escaped(label)}</dt><dd>{escaped(text)}</dd>" for label, text in report.head):
        lines.append(f'<dl class="head">{facts}</dl>')
    if report.show_status:
        verdict = VERDICT_WORDS[report.status].upper()
        lines.append(f'<p class="status {report.status}"><b>{verdict}</b> <span>{escaped(report.headline)}</span></p>')
    elif report.headline:
        lines.append(f"<p>{escaped(report.headline)}</p>")
    return "".join(f"{line}\n" for line in lines)


def _main(report: Report, sections: Anchored) -> Iterator[str]:
    blocks = Blocks({f"#{anchor}" for anchor, _ in sections}, report.what_is_signed(byline()))
    yield "<main>\n"
    for anchor, section in sections:
        kind, title = "", escaped(section.title)
        if verdict := section.verdict:
            kind = ' class="item"' if verdict in TROUBLE else ' class="item fine"'
            title += f' <span class="mark {verdict}">{VERDICT_WORDS[verdict]}</span>'
            title += '<a class="up" href="#top">Back to the top</a>'
        yield f'<section id="{escaped(anchor)}"{kind}>\n<h2>{title}</h2>\n'
        yield from blocks.html(section.blocks)
        yield "</section>\n"
    yield "</main>\n"


def _shipped(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _in_style_sheet(character: str) -> str:
    return character if character.isalnum() or character == " " else f"\\{ord(character):x} "
