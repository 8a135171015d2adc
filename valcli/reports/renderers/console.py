"""What a stream can show: its width, colour only where it is wanted, and ASCII where Unicode cannot be shown.

rich is imported only to paint or to draw a table, so that plain warnings and errors do not wait for it.
"""

from __future__ import annotations

import os
import unicodedata
from dataclasses import dataclass
from typing import TextIO

from valcli.reports.document import Outcome
from valcli.text import printable

WIDTH = 80  # of a pipe or a file
STYLES = {"pass": "green", "warn": "yellow", "fail": "bold red", "error": "bold red"}
STYLES |= {"incomplete": "magenta", "not_run": "dim"}
_NARROWEST, _WIDEST = 40, 110
_SYMBOLS = {
    "±": "+/-",
    "×": "x",
    "µ": "u",
    "μ": "u",
    "²": "^2",
    "³": "^3",
    "≤": "<=",
    "≥": ">=",
    "∞": "inf",
    "°": "deg",
}
_SYMBOLS |= {"–": "-", "—": "-", "−": "-", "·": "*", "‘": "'", "’": "'", "“": '"', "”": '"', "…": "..."}


@dataclass(frozen=True)
class Console:
    """What a stream can show."""

    colour: bool = False
    encoding: str = "utf-8"
    width: int = WIDTH

    @classmethod
    def of(cls, stream: TextIO) -> Console:
        """Colour needs a terminal that knows it, and no `NO_COLOR`. The old console of Windows does not."""
        capable = os.environ.get("TERM") != "dumb" and (os.name != "nt" or bool({"WT_SESSION", "TERM"} & {*os.environ}))
        colour = capable and stream.isatty() and not os.environ.get("NO_COLOR")
        return cls(colour, stream.encoding or "utf-8", _width_of(stream))

    def safe(self, text: str) -> str:
        """Text on one line that cannot steer the terminal, in characters that it has."""
        text = printable(text).replace("\n", " ").replace("\t", " ")
        return text if text.isascii() else "".join(map(self._character, text))

    def _character(self, character: str) -> str:
        for candidate in (character, _SYMBOLS.get(character) or _spelt(character)):
            if candidate and candidate.encode(self.encoding, "ignore"):
                return candidate
        return character.encode("ascii", "backslashreplace").decode()

    def painted(self, text: str, verdict: Outcome | None) -> str:
        return self.styled(text, STYLES[verdict]) if verdict else text

    def styled(self, text: str, style: str) -> str:
        """Text in one of rich's styles. The text itself is never read as markup."""
        if not self.colour:
            return text
        from rich.style import Style

        return Style.parse(style).render(text)


def _width_of(stream: TextIO) -> int:
    try:
        return max(_NARROWEST, min(os.get_terminal_size(stream.fileno()).columns or WIDTH, _WIDEST))
    except (OSError, ValueError):
        return WIDTH


def _spelt(character: str) -> str:
    """`α` as `alpha`, `é` as `e`."""
    name = unicodedata.name(character, "")
    if name.startswith("GREEK") and " LETTER " in name:
        letter = name.split(" LETTER ")[1].split()[0]
        return letter.capitalize() if "CAPITAL" in name else letter.lower()
    return unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
