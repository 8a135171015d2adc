"""The terms of a polynomial model, and which of them a set of runs can tell apart."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Literal

import numpy as np

from valcli.stats.arrays import Floats
from valcli.stats.doe.fractions import Term

Model = Literal["linear", "interactions", "quadratic"]

_DEPENDENT = 1e-4  # a column is a blend of others if less than this share of it is its own
_NO_WEIGHT = 1e-3


def model_terms(model: Model, factors: int) -> list[Term]:
    """The intercept, the main effects, then any two-factor interactions, then any squares."""
    terms: list[Term] = [(), *((factor,) for factor in range(factors))]
    if model != "linear":
        terms += combinations(range(factors), 2)
    if model == "quadratic":
        terms += ((factor, factor) for factor in range(factors))
    return terms


def term_name(term: Term, names: Sequence[str]) -> str:
    """`intercept`, `GT`, `GT:GF` or `GT^2`."""
    if len(term) == 2 and term[0] == term[1]:
        return f"{names[term[0]]}^2"
    return ":".join(names[factor] for factor in term) or "intercept"


def model_matrix(points: Floats, terms: Sequence[Term]) -> Floats:
    """One row for each point and one column for each term."""
    padded = np.column_stack([points, np.ones(len(points))])
    first, second = np.array([(*term, -1, -1)[:2] for term in terms]).T
    return np.asarray(padded[:, first] * padded[:, second], dtype=np.float64)


def independent_columns(matrix: Floats) -> list[int]:
    """The columns that are no blend of those before them."""
    basis = np.empty((len(matrix), 0))
    kept = []
    for index, column in enumerate(matrix.T):
        own = column - basis @ (basis.T @ column)
        size = np.linalg.norm(own)
        if size > _DEPENDENT * max(1.0, float(np.linalg.norm(column))):
            basis = np.column_stack([basis, own / size])
            kept.append(index)
    return kept


def inestimable(points: Floats, terms: Sequence[Term]) -> dict[Term, list[Term]]:
    """Each term that these runs cannot estimate, with the earlier terms that it is aliased with."""
    matrix = model_matrix(points, terms)
    kept = independent_columns(matrix)
    lost = sorted(set(range(len(terms))) - set(kept))
    if not lost or not kept:
        return {terms[index]: [] for index in lost}
    blends = np.linalg.lstsq(matrix[:, kept], matrix[:, lost], rcond=None)[0]
    return {
        terms[index]: [terms[kept[row]] for row in np.flatnonzero(np.abs(blend) > _NO_WEIGHT)]
        for index, blend in zip(lost, blends.T, strict=True)
    }


def hidden_interactions(points: Floats, terms: Sequence[Term]) -> dict[Term, list[tuple[int, Term]]]:
    """For each term, the two-factor interactions outside the model whose column is its own, or its negative."""
    outside = [term for term in combinations(range(points.shape[1]), 2) if term not in terms]
    if not outside:
        return {}
    weights = np.linalg.lstsq(model_matrix(points, terms), model_matrix(points, outside), rcond=None)[0]
    whole = np.abs(np.abs(weights) - 1) < 0.05
    whole &= (np.abs(weights) > 0.05).sum(axis=0) == 1
    return {
        term: [(int(np.sign(weights[row, column])), outside[column]) for column in np.flatnonzero(whole[row])]
        for row, term in enumerate(terms)
        if whole[row].any()
    }
