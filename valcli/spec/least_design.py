"""The smallest study that a guideline accepts: its runs, where its QCs lie, and the size of each experiment."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Annotated, Literal

from pydantic import Field, field_validator

from valcli.spec.fields import Count, Mistake, Names, Positive, Section, Text, choice
from valcli.spec.legal_limit import LegalKind, LegalLimit
from valcli.spec.method import Method
from valcli.text import fold

ABOUT = 1.5  # a QC that should lie "about" somewhere may miss that by this factor, with a warning
AT_A_LEVEL = 1.05  # a QC within this factor of a calibrator or a legal limit is at it
_Anchor = Literal["lowest", "top", "range", LegalKind]


class QcPlace(Section):
    """Where one QC level must lie, in multiples of `of`.

    That is the lowest or the top calibrator, their range, or a legal limit: `mrl`, `rpa`, or for `banned` the lowest
    QC level. A place of a legal limit holds only for analytes that have that kind.
    """

    name: Text
    of: Annotated[_Anchor, choice(_Anchor)]
    between: tuple[Positive, Positive]
    about: bool = Field(default=False, description="A near miss only warns.")

    @field_validator("between")
    @classmethod
    def _in_order(cls, ends: tuple[float, float]) -> tuple[float, float]:
        if ends[0] > ends[1]:
            raise Mistake(f"{ends[0]:g} is over {ends[1]:g}.", "Write the multiples as [lower, upper].")
        return ends

    def span(
        self, calibrated: tuple[float, float] | None, legal: LegalLimit | None, lowest_qc: float
    ) -> tuple[float, float] | None:
        """The concentrations that it allows, all in the result unit. None if it does not hold for this analyte."""
        low, high = self.between
        if self.of in ("lowest", "top", "range"):
            if calibrated is None:
                return None
            lowest, top = calibrated
            if self.of == "range":  # a share of the range is read both as one of the top and as one of the span
                return low * top, lowest + high * (top - lowest)
            anchor = lowest if self.of == "lowest" else top
        elif legal and legal.kind == self.of:
            anchor = legal.value or lowest_qc
        else:
            return None
        return low * anchor, high * anchor


def lies_in(nominal: float, span: tuple[float, float], leeway: float = 1 + 1e-9) -> bool:
    """A span of one point holds what would count as the same level."""
    leeway = max(leeway, AT_A_LEVEL) if span[0] == span[1] else leeway
    return span[0] / leeway <= nominal <= span[1] * leeway


class Experiment(Section):
    """The size of a further experiment. It is judged where the study has that experiment."""

    replicates: Count = 1
    low_and_high: bool = Field(default=False, description="A low and a high level are needed.")


class MatrixSetsSize(Section):
    """The samples for the matrix effect, at each level."""

    lots: Count | None = None
    neat: Count | None = None
    low_and_high: bool = False


class Storage(Section):
    """A storage condition that must be tested."""

    name: Text
    words: Names = Field(default=(), description="A condition with the name, or one of these words, is this one.")
    least_time: Positive | None = Field(default=None, description="Such as cycles; judged where `time` is given.")


def _letters(text: str) -> str:
    """Its words, each between two spaces."""
    return f" {' '.join(''.join(sign if sign.isalpha() else ' ' for sign in fold(text)).split())} "


class StabilitySize(Experiment):
    """The aliquots for each condition, time and level."""

    conditions: tuple[Storage, ...] = ()

    def kind_of(self, condition: str) -> Storage | None:
        """A condition tests one storage only: the first that it names, or else the first whose word it has."""
        names = [(kind, kind.name) for kind in self.conditions]
        names += [(kind, word) for kind in self.conditions for word in kind.words]
        return next((kind for kind, name in names if _letters(name) in _letters(condition)), None)


class DilutionSize(Section):
    """The samples for each dilution factor, in one run."""

    replicates: Count = 1
    above_top: bool = Field(default=False, description="They must be made above the top calibrator.")


class LeastDesign(Section):
    """The smallest study that a guideline accepts."""

    levels: Count | None = None
    zero_is_a_level: bool = Field(default=False, description="A blank or a zero sample counts as one of `levels`.")
    quadratic_levels: Count | None = Field(default=None, description="The levels that a parabola needs.")
    runs: Count | None = Field(default=None, description="Runs with `levels` calibration levels.")
    days: Count | None = None
    run_blanks: bool = Field(default=False, description="Each run has a blank and a zero sample.")
    qc_levels: Count | None = None
    qc_replicates: Count | None = Field(default=None, description="In each of `qc_runs`, or of `qc_days`, or in all.")
    qc_runs: Count | None = None
    qc_days: Count | None = None
    qc_single_level: Count | None = Field(default=None, description="So many QCs at one level serve too.")
    qc_places: tuple[QcPlace, ...] = ()
    blank_lots: Count | None = None
    special_lots: Names = Field(default=(), description="A lot with one of these in its name is none of `blank_lots`.")
    carryover: Count | None = Field(default=None, description="Carry-over blanks, in all.")
    lot_qcs: Experiment | None = Field(default=None, description="The QCs in each of `acceptance.matrix_lots`.")
    matrix_sets: MatrixSetsSize | None = None
    stability: StabilitySize | None = None
    dilution: DilutionSize | None = None


def fill_places(
    places: Iterable[QcPlace], nominals: Iterable[float], calibrated: tuple[float, float] | None, method: Method
) -> Iterator[tuple[QcPlace, tuple[float, float], float | None]]:
    """Each place that holds for an analyte, its span, and the QC level that fills it. A level fills one place only."""
    free = sorted(nominals)
    lowest = free[0] if free else calibrated[0] if calibrated else 0.0
    for place in places:
        if span := place.span(calibrated, method.legal_limit, lowest):
            inside = [nominal for nominal in free if lies_in(nominal, span)]
            near = [nominal for nominal in free if place.about and lies_in(nominal, span, ABOUT)]
            found = next(iter(inside or near), None)
            free = [nominal for nominal in free if nominal != found]
            yield place, span, found


def has_low_and_high(nominals: set[float], calibrated: tuple[float, float] | None) -> bool:
    """A low level is under the range's geometric middle, or near its start. A high one is over half its top."""
    if len(nominals) < 2 or calibrated is None:
        return len(nominals) > 1
    lowest, top = calibrated
    return bool(min(nominals) <= max((lowest * top) ** 0.5, 3 * ABOUT * lowest) and 2 * max(nominals) >= top)
