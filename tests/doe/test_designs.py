"""Each design's orthogonality and resolution, proved from its runs alone."""

from itertools import combinations

import numpy as np
import pyDOE3
import pytest

from valcli.stats.doe import designs
from valcli.stats.doe.fractions import Fraction, Generator, best_fraction, largest_fraction
from valcli.stats.doe.models import hidden_interactions, inestimable, model_matrix, model_terms

# The most factors that a run count holds at resolution V and above, from the tables of the best binary linear
# codes (Draper and Lin, Technometrics 32 (1990) 283). N runs hold N / 2 factors at IV and N - 1 at III.
MOST_FACTORS = {
    16: {5: 5},
    32: {5: 6, 6: 6},
    64: {5: 8, 6: 7, 7: 7},
    128: {5: 11, 6: 9, 7: 8, 8: 8},
    256: {5: 17, 6: 12, 7: 9, 8: 9, 9: 9},
    512: {5: 23, 6: 18, 7: 11, 8: 10, 9: 10, 10: 10},
    1024: {5: 33, 6: 24, 7: 15, 8: 12, 9: 11, 10: 11, 11: 11},
}
SIZES = [(k, p) for k in range(3, 21) for p in range(1, largest_fraction(k) + 1) if k - p <= 10]


def as_set(points):
    return sorted(map(tuple, np.round(points, 9) + 0.0))


def words_of_length(points, length):
    """How many products of that many columns are constant."""
    minus = [sum(1 << run for run in np.flatnonzero(column != column[0]).tolist()) for column in points.T]
    count = 0
    for columns in combinations(minus, length):
        product = 0
        for column in columns:
            product ^= column
        count += product == 0
    return count


@pytest.mark.parametrize("factors", range(1, 8))
def test_a_full_factorial_is_that_of_pydoe(factors):
    assert as_set(Fraction(factors).points()) == as_set(pyDOE3.ff2n(factors))


@pytest.mark.parametrize("factors", range(3, 21))
def test_every_fraction_is_orthogonal_and_of_the_highest_resolution(factors):
    for halvings in (p for k, p in SIZES if k == factors):
        fraction, runs = best_fraction(factors, halvings), 2 ** (factors - halvings)
        capacity = {3: runs - 1, 4: runs // 2, **MOST_FACTORS.get(runs, {})}
        highest = max(resolution for resolution, most in capacity.items() if factors <= most)
        points = fraction.points()
        matrix = model_matrix(points, model_terms("linear", factors))
        assert np.array_equal(matrix.T @ matrix, runs * np.eye(factors + 1))
        assert next(n for n in range(1, factors + 1) if words_of_length(points, n)) == highest
        assert fraction.resolution == highest


@pytest.mark.parametrize(
    "textbook",  # Montgomery, Design and Analysis of Experiments, table 8.14
    [
        "a b c ab ac",
        "a b c d abc bcd",
        "a b c d e abcd abde",
        "a b c d e abc abd bcde",
        "a b c d e bcde acde abde abce",
        "a b c d abc bcd acd abd abcd",
        "a b c d e f abcd acef cdef",
        "a b c d e f bcdf acdf abde abce",
        "a b c d e abc bcd cde acd ade bde",
    ],
)
def test_a_fraction_has_as_few_short_words_as_the_textbook_design(textbook):
    theirs = pyDOE3.fracfact(textbook)
    factors = theirs.shape[1]
    ours = best_fraction(factors, factors - int(np.log2(len(theirs)))).points()
    lengths = range(3, factors + 1)
    assert [words_of_length(ours, n) for n in lengths] == [words_of_length(theirs, n) for n in lengths]


def test_generators_give_the_runs_of_pydoe():
    fraction = Fraction(5, (Generator(3, (0, 1)), Generator(4, (0, 2), -1)))
    assert as_set(fraction.points()) == as_set(pyDOE3.fracfact("a b c ab -ac"))


@pytest.mark.parametrize(
    "fraction",
    [best_fraction(5, 1), best_fraction(7, 4), best_fraction(8, 3), Fraction(4, (Generator(0, (1, 3), -1),))],
)
def test_the_alias_table_holds_exactly_the_columns_that_coincide(fraction):
    points, chains = fraction.points(), fraction.aliases()
    for term, chain in chains.items():
        assert chain
        for sign, alias in chain:
            assert np.array_equal(points[:, term].prod(axis=1), sign * points[:, alias].prod(axis=1))
    listed = [*chains, *(alias for chain in chains.values() for _, alias in chain if len(alias) <= 2)]
    assert sorted(listed) == sorted(model_terms("interactions", fraction.factors)[1:])
    heads = model_matrix(points, list(chains))
    assert np.array_equal(heads.T @ heads, len(points) * np.eye(len(chains)))


@pytest.mark.parametrize("runs", designs.PLACKETT_BURMAN_RUNS)
def test_plackett_burman_is_a_hadamard_matrix(runs):
    matrix = np.column_stack([np.ones(runs), designs.plackett_burman(runs - 1, runs)])
    assert np.array_equal(matrix.T @ matrix, runs * np.eye(runs))
    assert len(pyDOE3.pbdesign(runs - 1)) == runs


@pytest.mark.parametrize("factors", [3, 4, 5])
def test_box_behnken_is_that_of_pydoe(factors):
    assert as_set(designs.box_behnken(factors)) == as_set(pyDOE3.bbdesign(factors, center=0))


@pytest.mark.parametrize(("factors", "runs"), [(3, 12), (4, 24), (5, 40), (6, 48), (7, 56)])
def test_box_behnken_has_the_published_size_and_orthogonal_effects(factors, runs):
    points = designs.box_behnken(factors)
    matrix = model_matrix(points, model_terms("interactions", factors))
    products = matrix.T @ matrix
    assert len(points) == runs
    assert np.array_equal(products, np.diag(np.diag(products)))
    assert not inestimable(np.vstack([points, np.zeros(factors)]), model_terms("quadratic", factors))


@pytest.mark.parametrize("factors", [2, 3, 4, 5])
def test_a_central_composite_design_is_that_of_pydoe(factors):
    star = designs.axial_points(factors, designs.rotatable_alpha(2**factors))
    theirs = pyDOE3.ccdesign(factors, center=(0, 0), alpha="rotatable", face="ccc")
    assert as_set(np.vstack([Fraction(factors).points(), star])) == as_set(theirs)


@pytest.mark.parametrize(("factors", "halvings"), [(2, 0), (3, 0), (5, 1), (6, 1)])
def test_a_rotatable_design_predicts_equally_well_in_every_direction(factors, halvings):
    cube = best_fraction(factors, halvings).points()
    star = designs.axial_points(factors, designs.rotatable_alpha(len(cube)))
    terms = model_terms("quadratic", factors)
    matrix = model_matrix(np.vstack([cube, star, np.zeros((3, factors))]), terms)
    directions = np.random.default_rng(1).normal(size=(20, factors))
    rows = model_matrix(directions / np.linalg.norm(directions, axis=1, keepdims=True), terms)
    variances = (rows @ np.linalg.inv(matrix.T @ matrix) * rows).sum(axis=1)
    assert variances == pytest.approx(variances[0])


def test_the_order_is_a_permutation_that_depends_on_the_seed():
    assert sorted(designs.random_order(20, 1)) == list(range(20))
    assert designs.random_order(20, 1) != designs.random_order(20, 2)
    # Python's stream for seed 1 starts 0.134, 0.847, 0.764, 0.255, 0.495.
    assert designs.random_order(5, 1) == [0, 3, 4, 2, 1]


def test_aliased_terms_are_named_with_their_partners():
    half = best_fraction(4, 1).points()
    assert inestimable(half, model_terms("interactions", 4)) == {(1, 2): [(0, 3)], (1, 3): [(0, 2)], (2, 3): [(0, 1)]}
    with_centre = np.vstack([Fraction(2).points(), [0, 0]])
    assert inestimable(with_centre, model_terms("quadratic", 2)) == {(1, 1): [(0, 0)]}


def test_interactions_that_hide_in_main_effects_are_found():
    points = Fraction(3, (Generator(2, (0, 1), -1),)).points()
    hidden = hidden_interactions(points, model_terms("linear", 3))
    assert hidden == {(0,): [(-1, (1, 2))], (1,): [(-1, (0, 2))], (2,): [(-1, (0, 1))]}
    assert not hidden_interactions(designs.plackett_burman(11, 12), model_terms("linear", 11))
