"""Concentration units as mass fractions. 1 mL counts as 1 g."""

from __future__ import annotations

import re
from functools import lru_cache

from valcli.text import fold

_PREFIXES = {"k": 1e3, "": 1.0, "d": 0.1, "c": 0.01, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "mc": 1e-6}
_PREFIXES |= {"n": 1e-9, "p": 1e-12, "f": 1e-15}
_PARTS = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12}
_PREFIX = "(mc|[kdcmμunpf]?)"
_BASIS = r"(?: \(?(?:[dfw]\.?w\.?|(?:dry|wet|fresh|lipid) weight|w/[wv])\)?)?"
_PER = re.compile(rf"{_PREFIX}g ?(?:/|per) ?(100 ?)?{_PREFIX}([gl]){_BASIS}")
_INVERSE = re.compile(rf"{_PREFIX}g[ .·*](100 ?)?{_PREFIX}([gl])\^?[-−]1{_BASIS}")


@lru_cache(maxsize=64)
def mass_fraction(unit: str | None) -> float | None:
    """What 1 of this unit is in g/g, or None for a unit that gives no mass fraction, such as nmol/L."""
    text = fold(unit or "")
    if found := _PER.fullmatch(text) or _INVERSE.fullmatch(text):
        analyte, hundred, sample, base = found.groups()
        return _PREFIXES[analyte] / (_PREFIXES[sample] * (1000 if base == "l" else 1) * (100 if hundred else 1))
    return _PARTS.get(re.sub(f"{_BASIS}$", "", text))


def same_unit(one: str, other: str) -> bool:
    """Whether a number means the same in both, as in ng/mL and µg/L."""
    first, second = mass_fraction(one), mass_fraction(other)
    if first and second:
        return abs(first / second - 1) < 1e-9
    return fold(one).replace("u", "μ") == fold(other).replace("u", "μ")
