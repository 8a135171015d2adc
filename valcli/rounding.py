"""How numbers are rounded for display. Stored values are never rounded."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

NOISE = 1e-9  # a value this close to a limit, relatively, is on it
_SMALLEST_PLAIN = 1e-4
_SMALLEST_SPREAD = 1e-7  # under this it is floating-point noise
_LARGEST_PLAIN = 1e12
_LONGEST_TYPED = 7  # significant figures


class Digits(NamedTuple):
    """Significant figures, or a fixed count of `decimals`. `signed` writes a plus.

    `trim` drops trailing zeros, and shows in full a number that is short enough to have been typed.
    `never_zero` adds decimals until a small number shows a figure.
    """

    significant: int = 4
    decimals: int | None = None
    trim: bool = False
    signed: bool = False
    never_zero: bool = False


FIGURE = Digits()
ROUGH = Digits(3)
PERCENT = Digits(decimals=1)
SIGNED_PERCENT = Digits(decimals=1, signed=True)
SPREAD = Digits(decimals=1, never_zero=True)  # a CV or an uncertainty, in %
P_VALUE = Digits(2)
AS_GIVEN = Digits(6, trim=True)  # limits and other numbers that the user typed
LEVEL = Digits(4, trim=True)  # a nominal: as it was typed, or as sample preparation has scaled it


def notation(value: float, digits: Digits, limits: Sequence[float] = ()) -> tuple[int, str]:
    """The decimals to show, and `f` or `e` for plain or scientific notation.

    Decimals are added until the rounded value lies on the same side of each limit, and of its negative, as the
    value itself: 15.04 against a limit of 15 is never shown as 15.0.
    """
    size, significant = abs(value), digits.significant
    if digits.trim and abs(float(f"{size:.{_LONGEST_TYPED}g}") - size) <= 1e-13 * size:
        significant = max(significant, _LONGEST_TYPED)
    if size >= _LARGEST_PLAIN or (digits.decimals is None and 0 < size < _SMALLEST_PLAIN):
        decimals, style = significant - 1, "e"
    elif digits.decimals is not None:
        decimals, style = digits.decimals, "f"
        if digits.never_zero and size >= _SMALLEST_SPREAD:
            decimals = max(decimals, -math.floor(math.log10(size)))
    else:
        decimals, style = max(0, significant - 1 - math.floor(math.log10(size))) if size else 0, "f"
    for limit in limits:
        if style == "e" or abs(size - abs(limit)) <= 10.0**-decimals:
            while decimals < 17 and not _keeps_its_side(size, abs(limit), f".{decimals}{style}"):
                decimals += 1
    return decimals, style


def _keeps_its_side(size: float, limit: float, form: str) -> bool:
    gap = size - limit
    if abs(gap) <= NOISE * size:
        return abs(float(format(size, form)) - limit) <= NOISE * size
    nudged = size - math.copysign(1e-14 * size, gap)  # Excel rounds 14.95 up, where Python sees 14.9499...
    return (float(format(nudged, form)) - limit) * gap > 0


def shown(value: float, digits: Digits = FIGURE, limits: Sequence[float] = ()) -> str:
    """A number as a reader sees it. Whole-number types are counts and get no decimals."""
    if isinstance(value, int):
        return str(value)
    size = abs(value)
    if digits.decimals is not None and not digits.trim and 10.0**-digits.decimals <= size < _LARGEST_PLAIN:
        for limit in limits:
            if abs(size - abs(limit)) <= 1:
                break
        else:  # most figures: neither near 0 nor near a limit
            return f"{value:{'+' if digits.signed else ''}.{digits.decimals}f}"
    return _shown_before(value, digits, tuple(limits)) if digits.trim else _shown(value, digits, limits)


def _shown(value: float, digits: Digits, limits: Sequence[float]) -> str:
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "∞" if value > 0 else "-∞"
    decimals, style = notation(value, digits, limits)
    text = f"{abs(value):.{decimals}{style}}"
    if digits.trim and decimals:
        mantissa, marker, exponent = text.partition("e")
        text = mantissa.rstrip("0").rstrip(".") + marker + exponent
    if not text.strip("0."):
        return text
    return f"-{text}" if value < 0 else f"+{text}" if digits.signed else text


_shown_before = functools.lru_cache(maxsize=4096)(_shown)  # nominals and limits come again and again


def quantity(value: float, unit: str | None, digits: Digits = AS_GIVEN, limits: Sequence[float] = ()) -> str:
    """A number with its unit, for a sentence: `2 ng/mL`, `15.04%`."""
    text = shown(value, digits, limits)
    return text if not unit else f"{text}%" if unit == "%" else f"{text} {unit}"
