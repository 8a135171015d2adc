"""Letters that Windows garbled on their way into a spec.

PowerShell's `>` takes a program's UTF-8 for the console's code page, and so writes `µg/L` as `┬╡g/L` or `┬Ág/L`.
"""

from __future__ import annotations

import contextlib
import re

_CODE_PAGES = ("cp437", "cp850", "cp852", "cp866", "cp1252")
_FIRST_BYTES = b"\xc2\xc3\xce\xcf\xe2"  # in UTF-8, of µ, é, Greek letters and dashes
_NOT_ASCII = re.compile("[^\x00-\x7f]{2,}")


def ungarbled(text: str) -> tuple[str, tuple[str, str] | None]:
    """The text with its garbled letters put right, and the first of them as it was found and as it was meant."""
    mended: list[tuple[str, str]] = []

    def mend(letters: re.Match[str]) -> str:
        if (meant := _meant(letters[0])) != letters[0]:
            mended.append((letters[0], meant))
        return meant

    return _NOT_ASCII.sub(mend, text), next(iter(mended), None)


def _meant(letters: str) -> str:
    """Next to no words are valid UTF-8 by chance. Those in Cyrillic could be, so they must start with a box's edge."""
    is_drawing = "\u2500" <= letters[0] <= "\u257f"
    for code_page in _CODE_PAGES:
        with contextlib.suppress(UnicodeError):
            raw = letters.encode(code_page)
            if is_drawing or (raw[0] in _FIRST_BYTES and code_page != "cp866"):
                return raw.decode("utf-8")
    return letters
