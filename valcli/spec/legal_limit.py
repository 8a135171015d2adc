"""What the law allows of a residue."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from valcli.spec.fields import Mistake, Positive, Section

LegalKind = Literal["mrl", "rpa", "banned"]
LEGAL_LIMIT_FORMS = "legal_limit: {mrl: 100}, {rpa: 0.5} or {banned: true}"


class LegalLimit(Section):
    """An authorised substance has an MRL. A banned one may have an RPA. Concentrations are in the result unit."""

    mrl: Positive | None = Field(default=None, description="The maximum residue limit.")
    rpa: Positive | None = Field(default=None, description="The reference point for action.")
    banned: bool = False
    stc: Positive | None = Field(
        default=None, description="The screening target concentration, for CCβ. Left out: the lowest QC level."
    )

    @model_validator(mode="before")
    @classmethod
    def _names_its_kind(cls, given: object) -> object:
        if isinstance(given, str | int | float):
            raise Mistake(f'"{given}" does not say which kind of limit it is.', f"Write {LEGAL_LIMIT_FORMS}.")
        return given

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        if self.mrl and (self.rpa or self.banned):
            raise Mistake("A substance with an MRL is neither banned nor has it an RPA.", "Keep one of them.")
        if not (self.mrl or self.rpa or self.banned):
            raise Mistake("The legal limit is not given.", f"Write {LEGAL_LIMIT_FORMS}.")
        return self

    def overridden_by(self, other: Section) -> Self:
        """An analyte's own limit replaces the study's whole: its RPA must not inherit an MRL."""
        return other if isinstance(other, type(self)) else self

    @property
    def kind(self) -> LegalKind:
        return "mrl" if self.mrl else "rpa" if self.rpa else "banned"

    @property
    def value(self) -> float | None:
        """The MRL or the RPA."""
        return self.mrl or self.rpa
