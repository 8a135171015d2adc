"""Compounds whose names show them to be internal standards."""

from __future__ import annotations

import re

from valcli.text import fold

_LABEL = re.compile(
    r"(?<![a-z0-9])(?:(?:u-)?13c[0-9]*(?:d[0-9]+)?|c13|15n[0-9]*|2h[0-9]+|d[0-9]{1,2}|istd|is|internal standard)"
    r"(?![a-z0-9:])"
)
_NOT_A_LABEL = re.compile(
    r"(?:vit(?:amin)?|prostaglandin|resolvin|protectin|leukotriene|25\W*oh\)?2?)[ .-]*d[0-9]"
    r"|^d[0-9]+[ -]*(?:thc|tetrah)"
)


def is_labelled(name: str) -> bool:
    """`Cortisol-d4`, `13C4-PFBA`, `TPP (IS)`; but not `Vitamin D3`, `D9-THC` or the lipid `Cer d18:1`."""
    return bool(_LABEL.search(_NOT_A_LABEL.sub("", fold(name))))


def unlabelled(name: str) -> str:
    """What an analyte and its labelled twin have in common."""
    protected = _NOT_A_LABEL.sub(lambda found: re.sub(r"\W", "", found[0]), fold(name))
    return re.sub(r"[\W_]", "", _LABEL.sub("", protected))
