"""The one way in which text enters the page."""

import functools
import html

from valcli.text import printable


@functools.lru_cache(maxsize=8192)
def escaped(text: str) -> str:
    """Text that stays text, in an element or in a quoted attribute."""
    return html.escape(text if text.isprintable() else printable(text))
