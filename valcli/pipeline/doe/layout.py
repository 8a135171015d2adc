"""The coded points of the design that a spec asks for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from valcli.spec.doe import Design, Experiment
from valcli.spec.fields import Mistake
from valcli.spec.generators import parse_generators
from valcli.stats.arrays import Floats
from valcli.stats.doe.designs import (
    PLACKETT_BURMAN_RUNS,
    axial_points,
    box_behnken,
    plackett_burman,
    rotatable_alpha,
)
from valcli.stats.doe.fractions import Fraction, best_fraction, largest_fraction
from valcli.text import counted

PointKind = Literal["factorial", "edge", "axial", "centre"]

MOST_FREE_FACTORS = 10  # 1024 runs
MOST_FACTORS_IN_A_FRACTION = 15
_SIZE_KEYS = ("generators", "fraction", "runs", "resolution")
KEYS_OF_KIND = {
    "full-factorial": (),
    "fractional": _SIZE_KEYS,
    "central-composite": (*_SIZE_KEYS, "alpha"),
    "box-behnken": (),
    "plackett-burman": ("runs",),
}
_RESOLUTION_FOR = {"linear": 3, "interactions": 5, "quadratic": 5}


@dataclass(frozen=True)
class Layout:
    """The points in standard order, with replicates and centre points."""

    points: Floats
    kinds: list[PointKind]
    fraction: Fraction | None
    alpha: float | None


def lay_out(experiment: Experiment, design: Design) -> Layout:
    """Raises a `Mistake` whose key is one of the design's."""
    factors, fraction, alpha = len(experiment.factors), None, None
    parts: dict[PointKind, Floats] = {}
    if design.kind == "plackett-burman":
        parts["factorial"] = plackett_burman(factors, _plackett_burman_runs(design, factors))
    elif design.kind == "box-behnken":
        if not 3 <= factors <= 7:
            cause = f"A Box-Behnken design takes 3 to 7 factors, not {factors}."
            raise Mistake(cause, "Use kind: central-composite.", "kind")
        parts["edge"] = box_behnken(factors)
    else:
        fraction = _fraction(experiment, design)
        parts["factorial"] = fraction.points()
    if design.kind == "central-composite":
        alpha = design.alpha or rotatable_alpha(len(parts["factorial"]))
        parts["axial"] = axial_points(factors, alpha)
    parts = {kind: np.tile(points, (design.replicates, 1)) for kind, points in parts.items()}
    usual = 0 if parts.keys() == {"factorial"} else 3
    parts["centre"] = np.zeros((usual if design.centre_points is None else design.centre_points, factors))
    kinds = [kind for kind, points in parts.items() for _ in points]
    return Layout(np.vstack(list(parts.values())), kinds, fraction, alpha)


def _plackett_burman_runs(design: Design, factors: int) -> int:
    sizes = [runs for runs in PLACKETT_BURMAN_RUNS if runs > factors]
    if design.runs not in (None, *sizes):
        cause = f"There is no Plackett-Burman design of {design.runs} runs for {counted(factors, 'factor')}."
        raise Mistake(cause, f"Use one of: {', '.join(map(str, sizes))}.", "runs")
    return design.runs or sizes[0]


def _fraction(experiment: Experiment, design: Design) -> Fraction:
    names = list(experiment.factors)
    if len(names) > MOST_FACTORS_IN_A_FRACTION:
        cause = f"This kind of design takes up to {MOST_FACTORS_IN_A_FRACTION} factors, not {len(names)}."
        raise Mistake(cause, "Screen them with kind: plackett-burman.", "kind")
    halvings = 0 if design.kind == "full-factorial" else _halvings(experiment, design)
    if len(names) - halvings > MOST_FREE_FACTORS:
        cause = f"The design would have {2 ** (len(names) - halvings)} runs, over the limit of {2**MOST_FREE_FACTORS}."
        raise Mistake(cause, "Use a smaller fraction, or kind: plackett-burman.", "kind")
    fraction = _generated(design, names) if design.generators and halvings else best_fraction(len(names), halvings)
    if design.resolution and fraction.resolution and fraction.resolution < design.resolution:
        cause = f"This fraction has resolution {fraction.resolution}, not {design.resolution}."
        raise Mistake(cause, "Keep only resolution, and the smallest fraction that has it is taken.", "resolution")
    return fraction


def _generated(design: Design, names: Sequence[str]) -> Fraction:
    try:
        return Fraction(len(names), parse_generators(design.generators, names))
    except Mistake as mistake:
        raise Mistake(mistake.cause, mistake.fix, "generators") from None


def _halvings(experiment: Experiment, design: Design) -> int:
    """As the spec says, or else the most that keep the resolution which it, or its model, needs."""
    factors = len(experiment.factors)
    most = largest_fraction(factors)
    stated = _stated_halvings(design, factors)
    if len(set(stated.values())) > 1:
        raise Mistake(f"{' and '.join(stated)} ask for designs of different sizes.", "Keep one.", list(stated)[-1])
    for key, halvings in stated.items():
        if halvings > most:
            cause = f"That leaves too few runs: {counted(factors, 'factor')} need {2 ** (factors - most)} or more."
            raise Mistake(cause, f"Halve the factorial at most {counted(most, 'time')}: fraction: {most}.", key)
        return halvings
    if design.kind == "central-composite" and not design.resolution:
        return 0
    if not (wanted := design.resolution or _RESOLUTION_FOR.get(experiment.model or "")):
        return min(1, most)
    candidates = range(most, max(0, factors - MOST_FREE_FACTORS - 1), -1)
    return next(
        (halvings for halvings in candidates if (best_fraction(factors, halvings).resolution or 0) >= wanted), 0
    )


def _stated_halvings(design: Design, factors: int) -> dict[str, int]:
    stated = {"generators": len(design.generators)} if design.generators else {}
    if design.fraction is not None:
        stated["fraction"] = design.fraction
    if design.runs is not None:
        if design.runs.bit_count() != 1 or design.runs > 2**factors:
            cause = f"A factorial in {counted(factors, 'factor')} cannot have {design.runs} runs."
            raise Mistake(cause, f"Use a power of 2, up to {2**factors}. Centre points come on top.", "runs")
        stated["runs"] = factors - round(math.log2(design.runs))
    return stated
