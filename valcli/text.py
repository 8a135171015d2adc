"""Text as people save and type it: decoding, comparing names, and suggesting the nearest one."""

from __future__ import annotations

import codecs
import difflib
import re
import unicodedata
from collections.abc import Iterable, Sequence

from valcli.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def decode(raw: bytes, file: str, encoding: str | None = None) -> str:
    """Decode by byte-order mark, then in `encoding` if it is given, or else as UTF-8 and then as Windows-1252.

    Guessing libraries garble `µ`. The five bytes that Windows-1252 lacks become U+FFFD, so that one remark in
    another code page does not cost the numbers.
    """
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _unmarked_utf16(raw)
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError:
        fix = "Name a code page such as cp1250, cp1251, shift_jis, gbk or utf-8."
        raise InputError(f'There is no encoding "{encoding}".', fix, file) from None
    except ValueError as error:
        if encoding and not marked:
            line = raw.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"This is not text in {encoding}.", "Check the setting encoding.", file, line) from None
        is_text = not marked and not re.search(rb"[\x00-\x08\x0e-\x19]", raw)
        text = _with_stray_bytes(raw) if is_text else "\x00"
    if "\x00" in text:
        raise InputError(
            "This is not text in UTF-8, UTF-16 or Windows-1252: the file is binary, damaged or cut short.",
            "Name the export that the instrument's software writes as text, CSV or XLSX, or save the file as UTF-8.",
            file,
        )
    return text.lstrip("\ufeff")


def _with_stray_bytes(raw: bytes) -> str:
    """Windows-1252, unless most of the letters beyond ASCII are good UTF-8: then only the others are."""
    text = raw.decode("utf-8", errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text))
    if 2 * strays >= len(text) - len(text.encode("ascii", errors="ignore")):
        return raw.decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", errors="replace"), text)


def _unmarked_utf16(raw: bytes) -> str | None:
    """Latin text in UTF-16 has a zero in every other byte."""
    head = raw[:200]
    for zeros, letters, encoding in ((head[1::2], head[::2], "utf-16-le"), (head[::2], head[1::2], "utf-16-be")):
        if len(zeros) > 1 and zeros.count(0) > 0.8 * len(zeros) and 0 not in letters:
            return encoding
    return None


def tidy(name: str) -> str:
    """A name in its own letter case, but without stray spaces and in one Unicode spelling."""
    return " ".join(unicodedata.normalize("NFKC", name).split())


def fold(name: str) -> str:
    """The form in which names are compared: letter case, stray spaces and Unicode spelling do not count."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def nearest(name: str, known: Iterable[str], least_likeness: float = 0.55) -> str | None:
    """The known name that was most likely meant, if any is close. A likeness runs from 0 to 1."""
    by_folded = {fold(candidate): candidate for candidate in known}
    typed = fold(name)[:200]
    close = difflib.get_close_matches(typed, by_folded, n=3, cutoff=least_likeness)
    return next((by_folded[candidate] for candidate in close if _is_a_slip_for(typed, candidate)), None)


def _is_a_slip_for(typed: str, meant: str) -> bool:
    """Unrelated words share letters too, as `operator` and `preparation` do, but seldom their start."""
    is_part = typed[:2] == meant[:2] or typed in meant or meant in typed
    return is_part or difflib.SequenceMatcher(None, meant, typed).ratio() >= 0.7


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """The question that starts a longer fix, with its space; empty if no known name is close."""
    return f'Did you mean "{meant}"? ' if (meant := nearest(name, known)) else ""


def suggest(name: str, known: Iterable[str]) -> str:
    """A fix for an unknown name: the nearest known one, or else what there is to choose from."""
    choices = list(known)
    if question := did_you_mean(name, choices):
        return question.rstrip()
    return f"Use one of: {listing(choices, 20)}." if choices else ""


def listing(items: Sequence[str], most: int = 6) -> str:
    """`a, b, c and 4 more`."""
    shown = ", ".join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"


def counted(count: int, noun: str) -> str:
    """`1 day`, `3 days`."""
    return f"{count} {noun}{'' if count == 1 else 's'}"


def printable(text: str) -> str:
    """Text whose control characters are spelt out, so that they cannot steer a terminal or break a file."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def natural_order(text: str) -> list[tuple[int, str]]:
    """A sort key that puts day2 before day10."""
    parts = re.findall("[0-9]{1,18}|[^0-9]+", text.casefold())
    return [(int(part), "") if part[0] in "0123456789" else (-1, part) for part in parts]
