"""Levels: a label such as `3`, `L3`, `Cal 3` or `C`, and the nominal concentration that it stands for."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import Annotated, Any

from pydantic import AfterValidator, Discriminator, Tag

from valcli.spec.fields import Mistake, NonNegative, Text
from valcli.text import fold

_NUMBERED = re.compile(
    r"(?:l|lv|lvl|level|c|cc|cs|cal|calib|calibrator|k|s|st|std|standard)?[ _.#-]*([0-9]{1,6})(?:\.0+)?"
)
_LETTERED = re.compile(r"(?:(?:level|cal|std)[ _-]*)?([a-z])")
_QC_PREFIX = re.compile(r"^qc[ _-]*(?=.)")

SAME_LEVEL = 1.3  # nominals of one label or sample name are one level up to this ratio
SAME_UNNAMED_LEVEL = 1.05  # and others, if they never meet in one run

LevelList = tuple[float, ...] | dict[str, float]


@lru_cache(maxsize=4096)
def level_key(label: str) -> str:
    """The form in which labels are compared: the position, if the label gives one."""
    text = fold(label)
    if numbered := _NUMBERED.fullmatch(text):
        return str(int(numbered[1]))
    if lettered := _LETTERED.fullmatch(text):
        return str(ord(lettered[1]) - ord("a") + 1)
    return text


def tidy_nominal(nominal: float) -> float:
    """0.1 + 0.2 from a spreadsheet's formula and a typed 0.3 are one level."""
    return float(f"{nominal:.12g}")


def labelled(levels: LevelList) -> dict[str, float]:
    """Each level's label with its nominal. The entries of a list are labelled 1, 2, 3..."""
    return levels if isinstance(levels, dict) else {str(i): nominal for i, nominal in enumerate(levels, 1)}


def nominal_of(levels: LevelList, label: str, *, of_controls: bool = False) -> float | None:
    """The nominal that a label names, if any. In a list of QC levels, `QC2` and `QC low` are labels too."""
    known = labelled(levels)
    for text in (fold(label), _QC_PREFIX.sub("", fold(label))) if of_controls else (fold(label),):
        for form in (fold, level_key):
            meant = [nominal for name, nominal in known.items() if form(name) == form(text)]
            if len(meant) == 1:
                return meant[0]
    # Positions reach a mapping's entries only if its own labels give none: {low: 2, mid: 20, high: 80}.
    position = level_key(label)
    if position.isdecimal() and 1 <= int(position) <= len(known) and not any(level_key(k).isdecimal() for k in known):
        return None if label.strip().isalpha() else list(known.values())[int(position) - 1]
    return None


def _distinct(levels: tuple[float, ...]) -> tuple[float, ...]:
    if not levels:
        raise Mistake("The list of levels is empty.", "List the nominal concentrations, as in [2, 5, 10].")
    if len(set(levels)) < len(levels):
        twice = next(level for level in levels if levels.count(level) > 1)
        raise Mistake(f"The level {twice:g} is listed twice.", "List each nominal concentration once.")
    return levels


def _shape(given: Any) -> str:
    return "<labels>" if isinstance(given, dict) else "<list>"


def _study_shape(given: Any) -> str:
    named = isinstance(given, dict) and any(isinstance(value, list | tuple | dict) for value in given.values())
    return "<named>" if named else _shape(given)


def _analyte_shape(given: Any) -> str:
    return "<name>" if isinstance(given, str) else _shape(given)


_Listed = Annotated[tuple[NonNegative, ...], AfterValidator(_distinct), Tag("<list>")]
_Labelled = Annotated[dict[str, NonNegative], Tag("<labels>")]
_Named = Annotated[dict[str, Annotated[_Listed | _Labelled, Discriminator(_shape)]], Tag("<named>")]

StudyLevels = Annotated[_Listed | _Labelled | _Named, Discriminator(_study_shape)]
AnalyteLevels = Annotated[_Listed | _Labelled | Annotated[Text, Tag("<name>")], Discriminator(_analyte_shape)]
