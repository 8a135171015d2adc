"""What `valcli plan` lays out beside the calibrators and QCs. A guideline sets it, and a spec overrules it."""

from __future__ import annotations

from typing import Annotated

from pydantic import BeforeValidator, Field

from valcli.spec.fields import Count, Names, Positive, Section, as_list


class PlanSettings(Section):
    """The further experiments of a plan. They judge nothing: the limits are under `acceptance`."""

    days: Count | None = Field(default=None, description="Where the spec has no `design`.")
    lots: Count | None = Field(default=None, description="Lots of matrix, for the blanks and the matrix effect.")
    stability: Names = Field(default=(), description="Storage conditions, each tested at a low and a high level.")
    dilutions: Annotated[
        tuple[Positive, ...], BeforeValidator(as_list, json_schema_input_type=Positive | list[Positive] | None)
    ] = Field(default=(), description="Dilution factors.")
    injections: Count = Field(default=1, description="How often each spiked sample is injected.")
    matrix: Names = Field(default=(), description="The matrices. Left out: those named under `data` and `samples`.")
    instrument: Names = Field(default=(), description="The instruments, likewise.")
    analyst: Names = Field(default=(), description="The analysts, likewise.")
