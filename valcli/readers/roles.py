"""Sample types, as people and instruments spell them, to roles."""

from __future__ import annotations

import re

from valcli.readers.headings import heading_key
from valcli.vocabulary import ROLES, Role

_SPELLINGS: dict[Role, str] = {
    "calibrator": "cal, calib, calibrant, calibration, calibration standard, cal std, std, standard, std bracket, "
    "std clear, std update, start bracket, end bracket",
    "qc": "quality control, control, qc std, cc, ccv, chk std, check standard, continuing calibration, "
    "lqc, mqc, hqc, qcl, qcm, qch, qc low, qc mid, qc medium, qc high, validation, validation standard",
    "blank": "blk, double blank, matrix blank, solvent, solvent blank, reagent blank, method blank, procedural blank, "
    "extraction blank",
    "zero": "zero sample, zero standard, zero calibrator, blank + is, blank + istd, blank with is, single blank",
    "carryover": "carryover blank",
    "neat": "neat standard, neat solution",
    "post_spike": "post-extraction spike, post-spiked",
    "pre_spike": "pre-extraction spike, pre-spiked",
    "dilution": "dilution integrity, dilution qc",
    "sample": "unknown, unk, analyte, specimen, matrix spike, matrix spike dup",
    "ignore": "ignored, tune check, response check, wash",
}
_ROLE_BY_KEY: dict[str, Role] = {
    heading_key(spelling): role for role in ROLES for spelling in (role, *_SPELLINGS.get(role, role).split(", "))
}


def role_named(sample_type: str) -> Role | None:
    """The role that a sample type means: `Cal`, `1:Standard`, `QC Sample`, `QC2`, `Blanks`. None if it is unknown."""
    key = heading_key(re.sub(r"^\d+:|\(.*", "", sample_type))
    forms = (key, key.removesuffix("s"), key.removesuffix("s").removesuffix("sample"), key.rstrip("0123456789"))
    return next((_ROLE_BY_KEY[form] for form in forms if form in _ROLE_BY_KEY), None)
