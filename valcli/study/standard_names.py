"""The names that `valcli plan` gives where a spec has no pattern of its own. Every study understands them.

`CAL_L3_D1_R2`, `QC_low_LOT4_D1_R3`, `STAB_high_freeze-thaw_D3_R1`, `DIL_N4000_X10_D2_R5`,
`QC_low_D1_RUN2_R1_MATRIX-urine`. A level never starts with
a digit, so a concentration in somebody else's name is never taken for one.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from valcli.study.labels import number_in_name
from valcli.vocabulary import FACTORS, Role

_CODES: dict[Role, str] = {
    "calibrator": "CAL",
    "qc": "QC",
    "lod": "LOD",
    "lod_check": "LODCHECK",
    "blank": "BLANK",
    "zero": "ZERO",
    "carryover": "CARRY",
    "neat": "NEAT",
    "post_spike": "POST",
    "pre_spike": "PRE",
    "stability": "STAB",
    "dilution": "DIL",
}
_ROLES = {code: role for role, code in _CODES.items()}
_MARKS = {"level": "", "nominal": "N", "lot": "LOT", "dilution": "X", "condition": "", "day": "D", "run": "RUN"}
_MARKS |= {"replicate": "R"} | {factor: f"{factor.upper()}-" for factor in FACTORS}
_NUMBER = r"[0-9]{1,15}(?:\.[0-9]{1,15})?"
_SPIKED = rf"(?:_N(?P<nominal>{_NUMBER})|_(?P<level>[^\W\d_][^\W_]*))"
_LOT = "(?:_LOT(?P<lot>[0-9]+))?"
_MIDDLES = {
    "blank": _LOT,
    "zero": _LOT,
    "carryover": "",
    "lod_check": f"{_SPIKED}?",
    "stability": f"{_SPIKED}_(?P<condition>.+)",
    "dilution": f"{_SPIKED}_X(?P<dilution>{_NUMBER})",
}
_END = "_D(?P<day>[0-9]+)(?:_RUN(?P<run>[0-9]+))?_R(?P<replicate>[0-9]+)"
_END += "".join(f"(?:_{_MARKS[factor]}(?P<{factor}>[^_]+))?" for factor in FACTORS)

# Instruments know only a few sample types, so these are typed as the nearest one.
_TYPED_AS: dict[Role, Role] = {"carryover": "blank", "zero": "blank"}
_TYPED_AS |= dict.fromkeys(("stability", "dilution", "neat", "post_spike", "pre_spike", "lod", "lod_check"), "qc")


def standard_pattern(role: Role, fields: Collection[str]) -> str:
    """The standard name as a pattern under `samples`, for an injection that is told apart by these fields."""
    return "_".join([_CODES[role], *(f"{mark}{{{field}}}" for field, mark in _MARKS.items() if field in fields)])


def with_standard_name(in_spec: Mapping[str, Any], in_file: Mapping[str, Any]) -> dict[str, Any]:
    """What the spec says of an injection, and what a standard name adds where spec and file are silent."""
    named = _read(in_file["sample"])
    role = named.get("role")
    types = (role,) if "role" in in_spec else (None, "sample", role, _TYPED_AS.get(role or "sample"))
    if not named or in_spec.get("role", in_file.get("role")) not in types:
        return dict(in_spec)
    given = {*in_spec, *in_file} - {"role"}
    if in_file.get("dilution") == 1:  # an instrument's default
        given.discard("dilution")
    if given & {"level", "nominal"}:
        given.add("level")
    return {field: value for field, value in named.items() if field not in given} | dict(in_spec)


def _read(name: str) -> dict[str, Any]:
    code = name.partition("_")[0]
    role = _ROLES.get(code.upper())
    matched = role and re.fullmatch(_MIDDLES.get(role, _SPIKED + _LOT) + _END, name[len(code) :], re.IGNORECASE)
    if not matched:
        return {}
    fields: dict[str, Any] = {field: text for field, text in matched.groupdict().items() if text}
    numbers = {field: number_in_name(fields[field]) for field in ("nominal", "dilution") if field in fields}
    return fields | numbers | {"role": role}
