"""A guideline's requirements, in its own order, each with the checks that judge it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from valcli.spec.acceptance import CHECK_IDS
from valcli.spec.fields import Mistake, Section, Text, as_list, choice
from valcli.text import did_you_mean

Basis = Literal["official", "summary", "memory", "not stated"]
BasisName = Annotated[Basis, choice(Basis)]
BASIS_WORDS: dict[str, str] = {
    "official": "official text",
    "summary": "a summary",
    "memory": "memory",
    "not stated": "not stated",
}
Shown = Literal["calibration", "lod", "loq", "intervals", "matrix_effect", "recovery"]

# The checks that have several rules, which a requirement can name apart: `design/qc_places`.
PARTS = {
    "calibration.backcalc": ("runs", "ends"),
    "matrix_effect": ("cv",),
    "retention_time": ("relative",),
    "decision": ("beta",),
    "design": (
        *("levels", "runs", "run_blanks", "qcs", "qc_places"),
        *("blank_lots", "carryover", "lot_qcs", "matrix_sets", "stability", "conditions", "dilution"),
    ),
}
_NAMES = [*CHECK_IDS, *(f"{id}/{part}" for id, parts in PARTS.items() for part in parts)]


def _known(name: str) -> str:
    if name not in _NAMES:
        raise Mistake(f'There is no check "{name}".', f"{did_you_mean(name, _NAMES)}Use one of: {', '.join(_NAMES)}.")
    return name


class Requirement(Section):
    """One row of the report's table of requirements. With neither `checks` nor `shows`, valcli cannot judge it."""

    section: Text
    rule: Text = Field(description="What the guideline asks, in a sentence or two.")
    checks: Annotated[tuple[Annotated[str, AfterValidator(_known)], ...], BeforeValidator(as_list)] = ()
    shows: Annotated[Shown, choice(Shown)] | None = Field(
        default=None, description="A figure that has no limit, and need only be reported."
    )
    basis: BasisName | None = Field(default=None, description="Left out: the guideline's.")


def rows_of(checks_by_row: Sequence[Sequence[str]]) -> dict[tuple[str, str | None], int]:
    """The row of each check, by its id and its part. A part that no row names goes with its check."""
    named: dict[tuple[str, str | None], int] = {}
    for row, names in enumerate(checks_by_row):
        for id, _, part in (name.partition("/") for name in names):
            named.setdefault((id, part or None), row)
    return {(id, part): row for (id, own), row in named.items() if not own for part in PARTS.get(id, ())} | named
