"""Concentration units: as mass fractions, where 1 mL counts as 1 g, and from one to another of its kind."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from valcli.text import fold

_PREFIXES = {"k": 1e3, "": 1.0, "d": 0.1, "c": 0.01, "m": 1e-3, "μ": 1e-6, "u": 1e-6, "mc": 1e-6}
_PREFIXES |= {"n": 1e-9, "p": 1e-12, "f": 1e-15}
_PARTS = {"%": 1e-2, "ppm": 1e-6, "ppb": 1e-9, "ppt": 1e-12}
_PREFIX = "(mc|[kdcmμunpf]?)"
_BASIS = r"(?: \(?(?:[dfw]\.?w\.?|(?:dry|wet|fresh|lipid) weight|w/[wv])\)?)?"
_ANALYTE = rf"{_PREFIX}(g|mol|iu|eq)"
_SAMPLE = rf"(100 ?)?{_PREFIX}([gl]|m3)"
_PER = re.compile(rf"{_ANALYTE} ?(?:/|per) ?{_SAMPLE}({_BASIS})")
_INVERSE = re.compile(rf"{_ANALYTE}[ .·*]{_SAMPLE}\^?[-−]1({_BASIS})")
_MOLAR = re.compile(r"([mμunpf])m")
_SAMPLE_SIZES = {"g": 1.0, "l": 1e3, "m3": 1e6}


class _Unit(NamedTuple):
    """`size` of `analyte` (g, mol...) in 1 g or 1 mL of `sample`. Parts such as ppm leave the sample open."""

    size: float
    analyte: str
    sample: Literal["mass", "volume", "either", "none"]
    basis: str = ""  # such as dry weight


@lru_cache(maxsize=64)
def _parsed(unit: str) -> _Unit | None:
    text = fold(unit)
    if found := _PER.fullmatch(text) or _INVERSE.fullmatch(text):
        prefix, analyte, hundred, sample_prefix, sample, basis = found.groups()
        size = _PREFIXES[prefix] / (_PREFIXES[sample_prefix] * _SAMPLE_SIZES[sample] * (100 if hundred else 1))
        if sample == "m3" and sample_prefix:
            return None
        return _Unit(size, analyte, "mass" if sample == "g" else "volume", basis.strip(" (")[:1])
    if (found := _MOLAR.fullmatch(text)) or unit.strip() == "M":
        return _Unit(_PREFIXES[found[1] if found else ""] / 1e3, "mol", "volume")
    if found := re.fullmatch(_ANALYTE, text):
        return _Unit(_PREFIXES[found[1]], found[2], "none")
    share = _PARTS.get(re.sub(f"{_BASIS}$", "", text))
    return _Unit(share, "g", "either") if share else None


def mass_fraction(unit: str | None) -> float | None:
    """What 1 of this unit is in g/g, or None for a unit that gives no mass fraction, such as nmol/L or mg/m3 of air."""
    parsed = _parsed(unit or "")
    if parsed is None or parsed.analyte != "g" or parsed.sample == "none" or "m3" in fold(unit or ""):
        return None
    return parsed.size


def conversion_factor(unit: str, wanted: str) -> float | None:
    """What turns a number in `unit` into one in `wanted`: 1000 from µg/mL to ng/mL.

    None unless both are known and of one kind. A mass does not turn into moles, nor a volume of sample into a mass of
    it, nor dry weight into wet.
    """
    if _spelled(unit) == _spelled(wanted):
        return 1.0
    given, target = _parsed(unit), _parsed(wanted)
    if given is None or target is None or given.analyte != target.analyte:
        return None
    samples = {given.sample, target.sample}
    if len(samples) > 1 and ("either" not in samples or "none" in samples or "m3" in fold(unit + wanted)):
        return None
    if given.basis and target.basis and given.basis.replace("f", "w") != target.basis.replace("f", "w"):
        return None
    return float(f"{given.size / target.size:.12g}")


def _spelled(unit: str) -> str:
    return fold(unit).replace("u", "μ")


def same_unit(one: str, other: str) -> bool:
    """Whether a number means the same in both, as in ng/mL and µg/L."""
    first, second = mass_fraction(one), mass_fraction(other)
    if first and second:
        return abs(first / second - 1) < 1e-9
    return conversion_factor(one, other) == 1
