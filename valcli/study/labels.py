"""Labels of days and replicates, and numbers that were read out of names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from valcli.text import fold
from valcli.vocabulary import Day

_NUMBERED = re.compile(r"(?:day|d|run|batch|replicate|rep|r)?[ _.#-]*([0-9]{1,9})(?:[.,]0+)?")

Label = TypeVar("Label", bound=Day | None)


def in_one_spelling(labels: Sequence[Label]) -> list[Label]:
    """`Urine` and `urine` are one label, which is spelt as it first stands."""
    spellings: dict[str, Label] = {}
    return [spellings.setdefault(fold(each), each) if isinstance(each, str) else each for each in labels]


def label(text: str) -> Day | None:
    """`1`, `01`, `D1` and `Day 1` are the number 1; another label stays text; an empty one is None."""
    numbered = _NUMBERED.fullmatch(fold(text))
    return int(numbered[1]) if numbered else " ".join(text.split()) or None


def number_in_name(text: str) -> float:
    """`2.5`, `2,5` or `2p5`."""
    return float(re.sub("[,pP]", ".", text))


def without_extension(data_file: str) -> str:
    """`CAL1.d` and `D:\\Data\\CAL1.raw` are the data file `CAL1`."""
    return re.sub(r"^.*[\\/](?=.)|\.[A-Za-z][A-Za-z0-9]{0,4}[\\/]?$", "", data_file)
