"""Workbooks that Excel opens and openpyxl does not, rewritten in memory so that it does."""

from __future__ import annotations

import io
import re
import zipfile

_STRICT = b"http://purl.oclc.org/ooxml/"
_NAMESPACES = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/relationships": b"http://schemas.openxmlformats.org/officeDocument/2006/relationships",
}
_MAIN = b'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'


def is_strict(archive: zipfile.ZipFile) -> bool:
    """Whether the workbook was saved as Strict Open XML."""
    return "xl/workbook.xml" in archive.namelist() and _STRICT in archive.read("xl/workbook.xml")


def in_plain_dialect(archive: zipfile.ZipFile) -> bytes:
    """The same cells under the usual namespaces, without the properties, names and styles that do not bear on them."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as plain:
        for name in dict.fromkeys(archive.namelist()):
            if name.startswith("docProps/"):
                continue
            part = archive.read(name)
            for strict, usual in _NAMESPACES.items():
                part = part.replace(strict, usual)
            if name == "xl/styles.xml":
                part = _bare_styles(part)
            elif name == "xl/workbook.xml":
                for tag in (b"definedNames", b"bookViews"):
                    part = part.replace(_section(part, tag), b"")
                part = re.sub(rb' (?:conformance|dateCompatibility)="\w*"', b"", part)
            plain.writestr(name.replace("\\", "/"), part)
    return packed.getvalue()


def struck_styles(archive: zipfile.ZipFile) -> set[int]:
    """The numbers of the cell styles whose font is struck through."""
    styles = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    fonts = re.split(rb"<(?:\w+:)?font[ >/]", _section(styles, b"fonts"))[1:]
    struck = {at for at, font in enumerate(fonts) if re.search(rb'strike\s*(?:/|>|val="(?:1|true)")', font)}
    return {at for at, style in enumerate(_cell_styles(styles)) if _number(style, b"fontId") in struck}


def _bare_styles(styles: bytes) -> bytes:
    """Only the number formats, which tell dates from numbers."""
    formats = b"".join(b"<numFmt %s/>" % each for each in re.findall(rb"numFmt ((?:\w+=\"[^\"]*\"\s*)+)", styles))
    cells = b"".join(b'<xf numFmtId="%d"/>' % _number(style, b"numFmtId") for style in _cell_styles(styles))
    return b"<styleSheet %s><numFmts>%s</numFmts><cellXfs>%s</cellXfs></styleSheet>" % (_MAIN, formats, cells)


def _cell_styles(styles: bytes) -> list[bytes]:
    return re.findall(rb"<(?:\w+:)?xf\b[^<>]*>", _section(styles, b"cellXfs"))


def _section(xml: bytes, tag: bytes) -> bytes:
    start, end = re.search(rb"<(?:\w+:)?%s[ >]" % tag, xml), re.search(rb"</(?:\w+:)?%s>" % tag, xml)
    return xml[start.start() : end.end()] if start and end else b""


def _number(tag: bytes, attribute: bytes) -> int:
    given = re.search(rb'%s="(\d{1,9})"' % attribute, tag)
    return int(given[1]) if given else 0
