"""The looks of cells."""

from __future__ import annotations

from typing import Any

FONT = {"font_name": "Arial", "font_size": 10}  # every system has it, or a font of the same widths
_LINED = {"bottom": 1, "bottom_color": "#DDE1E6", "valign": "top"}
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3A56", "text_wrap": True, "valign": "top"}
_PROSE = {"text_wrap": True, "valign": "top"}
_FAILED = {"bg_color": "#B3400A", "font_color": "#FFFFFF", "bold": True}
LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15, "font_color": "#1F3A56", **_PROSE},
    "subtitle": {"bold": True, "font_size": 12, "font_color": "#1F3A56", **_PROSE},
    "prose": _PROSE,
    "quiet": {"font_color": "#55606C", **_PROSE},
    "signature": {"font_color": "#55606C", "bottom": 1, "valign": "bottom"},
    "heading": {**_HEADING, "align": "left", "indent": 1},
    "centred heading": {**_HEADING, "align": "center"},
    "right heading": {**_HEADING, "align": "right"},
    "upright": {**_HEADING, "align": "center", "rotation": 90},
    "number": {**_LINED, "align": "right"},
    "text": {**_LINED, "text_wrap": True, "align": "left", "indent": 1},
    "centred": {**_LINED, "align": "center"},
    "missing": {**_LINED, "align": "right", "font_color": "#55606C"},
    "link": {**_LINED, "text_wrap": True, "align": "left", "indent": 1, "font_color": "#005A9C", "underline": 1},
}
VERDICT_LOOKS: dict[str, dict[str, Any]] = {
    "pass": {"bg_color": "#DDF1E8", "font_color": "#0B5A3E"},
    "warn": {"bg_color": "#FDF0C8", "font_color": "#6B4A00"},
    "fail": _FAILED,
    "error": _FAILED,
    "incomplete": {"bg_color": "#E6E0F5", "font_color": "#43307F"},
    "not_run": {"bg_color": "#F1F2F4", "font_color": "#55606C"},
}


class Styles:
    """A workbook's styles, by the numbers with which cells refer to them."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._numbers: dict[tuple[str, str | None, str], int] = {}

    def number_of(self, look: str, verdict: str | None = None, number_format: str = "General") -> int:
        key = (look, verdict, number_format)
        if key not in self._numbers:
            properties = {**LOOKS[look], **VERDICT_LOOKS.get(verdict or "", {}), "num_format": number_format}
            self._numbers[key] = self._book.add_format(properties)._get_xf_index()
        return self._numbers[key]


def number_format(decimals: int, style: str, signed: bool) -> str:
    """Excel's code for plain (`f`) or scientific (`e`) notation."""
    code = "0" + ("." + "0" * min(decimals, 30) if decimals else "") + ("E+00" if style == "e" else "")
    return f"+{code};-{code};{code}" if signed else code
