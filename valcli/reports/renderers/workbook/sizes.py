"""Estimates of the room that text takes on a sheet. Widths are in digits of the sheet's font, as Excel counts."""

from __future__ import annotations

import functools

WIDEST_TEXT, WIDEST_PROSE = 42, 80
_LINE_HEIGHT, _TALLEST_ROW = 13, 409  # points
_LONGEST_NAME = 48  # longer text with spaces is a sentence, whose letters average out
_LETTER_OF_A_SENTENCE = 0.92
_WIDTHS = dict.fromkeys(" .,:;'()[]/-fijlrtI", 0.6) | dict.fromkeys("ABCDEFGHKNOPQRSTUVXYZw", 1.35)
_WIDTHS |= dict.fromkeys("MWm%@", 1.7)


@functools.lru_cache(maxsize=8192)  # each sheet names the analytes again
def text_width(text: str) -> float:
    """In Arial. East Asian letters take about two digits."""
    if len(text) > _LONGEST_NAME and " " in text:
        return _LETTER_OF_A_SENTENCE * len(text)
    return sum([_WIDTHS.get(letter, 1.05 if letter < "\u2e80" else 2) for letter in text])


def count_lines(text: str, width: float) -> int:
    """The lines that text wraps to."""
    letters = width * len(text) / (text_width(text) or 1) or 1
    if len(text) <= letters:
        return 1 + text.count("\n")
    lines, used = 1, -1.0
    for word in text.split():
        used += 1 + len(word)
        if used > letters:
            lines, used = lines + (used > len(word)) + int(len(word) / (letters + 1)), len(word) % (letters + 1)
    return lines + text.count("\n")


def row_height(lines: float) -> int:
    """In points."""
    return min(round(_LINE_HEIGHT * lines + 2), _TALLEST_ROW)
