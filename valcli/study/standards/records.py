"""What a comparison of two mixes consists of."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from valcli.readers.peak_table import InputFile
from valcli.spec.loader import Document
from valcli.spec.standards import StandardsModel
from valcli.stats.arrays import Bools
from valcli.study.response_grid import CompoundResponses
from valcli.vocabulary import Day

Mix = Literal["reference", "test"]
MIXES: tuple[Mix, Mix] = ("reference", "test")
Spec = Document[StandardsModel]


@dataclass(frozen=True)
class MixInjection:
    """One injection of a mix."""

    mix: Mix
    sample: str
    injection: str | None
    day: Day
    file: str
    line: int


@dataclass(frozen=True)
class ExcludedInjection:
    """An injection that the spec excludes, for one analyte or (None) for all."""

    sample: str
    day: Day
    analyte: str | None
    reason: str


@dataclass(frozen=True)
class MixResponses:
    """One analyte, with a value for each of `Mixes.injections`."""

    name: str
    limit: float
    measured: CompoundResponses
    excluded: Bools


@dataclass(frozen=True)
class Mixes:
    """`used` gives the positions of each mix's injections that count: with pairs, those of a pair side by side."""

    spec: Spec
    inputs: tuple[InputFile, ...]
    injections: list[MixInjection]
    used: dict[Mix, list[int]]
    analytes: list[MixResponses]
    exclusions: list[ExcludedInjection]
    warnings: list[str]
