"""The runs of each design other than a regular fraction, in coded units and without centre points."""

from __future__ import annotations

import random
from itertools import combinations

import numpy as np

from valcli.stats.arrays import Floats
from valcli.stats.doe.fractions import Fraction

_CYCLIC_ROWS = {  # Plackett and Burman, Biometrika 33 (1946) 305
    4: "++-",
    8: "+++-+--",
    12: "++-+++---+-",
    16: "++++-+-++--+---",
    20: "++--++++-+-+----++-",
    24: "+++++-+-++--++--+-+----",
}
PLACKETT_BURMAN_RUNS = tuple(_CYCLIC_ROWS)

_TRIPLES = {  # Box and Behnken, Technometrics 2 (1960) 455
    6: ((0, 1, 3), (1, 2, 4), (2, 3, 5), (0, 3, 4), (1, 4, 5), (0, 2, 5)),
    7: ((3, 4, 5), (0, 5, 6), (1, 4, 6), (0, 1, 3), (2, 3, 6), (0, 2, 4), (1, 2, 5)),
}


def plackett_burman(factors: int, runs: int) -> Floats:
    """Every cyclic shift of the published first row, and a run with all factors low."""
    first = np.array([1.0 if sign == "+" else -1.0 for sign in _CYCLIC_ROWS[runs]])
    return np.array([*(np.roll(first, shift) for shift in range(runs - 1)), -np.ones(runs - 1)])[:, :factors]


def box_behnken(factors: int) -> Floats:
    """A full factorial in each pair of factors (in published triples, for six and seven), the rest at the centre."""
    blocks = []
    for varied in _TRIPLES.get(factors) or combinations(range(factors), 2):
        block = np.zeros((2 ** len(varied), factors))
        block[:, varied] = Fraction(len(varied)).points()
        blocks.append(block)
    return np.vstack(blocks)


def axial_points(factors: int, alpha: float) -> Floats:
    """The star of a central composite design: each factor in turn at -alpha and +alpha."""
    return np.asarray(np.kron(np.eye(factors), [[-alpha], [alpha]]) + 0.0, dtype=np.float64)


def rotatable_alpha(cube_runs: int) -> float:
    """The axial distance at which a prediction's variance is the same in all directions (Brevik 2023, eq. 29)."""
    return float(cube_runs**0.25)


def random_order(runs: int, seed: int) -> list[int]:
    """A permutation that depends on the seed alone: `random()` is the one stream that Python promises to keep."""
    stream = random.Random(seed)
    keys = [stream.random() for _ in range(runs)]
    return sorted(range(runs), key=keys.__getitem__)
