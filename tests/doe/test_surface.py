import numpy as np
import pytest

from valcli.stats.doe.designs import axial_points, box_behnken
from valcli.stats.doe.fractions import Fraction
from valcli.stats.doe.surface import (
    Region,
    Surface,
    canonical_ascent,
    canonical_form,
    extremes_along,
    highest_point,
    ridge_ascent,
    steepest_ascent,
)

DESIGNS = {
    "cube": Fraction(3).points(),
    "star": np.vstack([Fraction(3).points(), axial_points(3, 1.682)]),
    "box-behnken": box_behnken(3),
}


def surface(slopes, bends):
    return Surface(0.0, np.array(slopes, dtype=float), np.array(bends, dtype=float))


def test_the_canonical_form_is_that_of_montgomerys_example_11_2():
    form = canonical_form(surface([0.995, 0.515], [[-1.376, 0.125], [0.125, -1.001]]))
    assert form.kind == "maximum"
    assert form.stationary_point == pytest.approx([0.389, 0.306], abs=0.001)
    assert form.eigenvalues == pytest.approx([-0.9634, -1.4141], abs=0.001)


@pytest.mark.parametrize(
    ("bends", "kind"), [((1, 2), "minimum"), ((-1, 2), "saddle"), ((-1, 0), "maximum"), ((0, 1), "minimum")]
)
def test_the_kind_follows_the_signs(bends, kind):
    assert canonical_form(surface([1, 1], np.diag(bends))).kind == kind


def test_a_plane_has_no_canonical_form_and_a_level_one_no_path():
    level = surface([0, 0], np.zeros((2, 2)))
    assert canonical_form(level) is None
    assert len(steepest_ascent(level, np.array([1.0]))) == 0


def test_steepest_ascent_follows_the_main_effects():
    path = steepest_ascent(surface([3, -4], [[0, 9], [9, 0]]), np.array([1.0, 5]))
    assert path == pytest.approx(np.array([[0.6, -0.8], [3, -4]]))


@pytest.mark.parametrize("slope", [2, -2])
def test_the_canonical_path_climbs_a_rising_ridge(slope):
    ridge = surface([slope, 10], np.diag([-0.01, -10]))
    path = canonical_ascent(ridge, canonical_form(ridge), np.array([0.0, 1]))
    assert path == pytest.approx(np.array([[0, 0.5], [np.sign(slope), 0.5]]))


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("seed", range(8))
def test_no_point_of_a_fine_grid_beats_the_highest_point(design, seed):
    random = np.random.default_rng(seed)
    bends = random.normal(size=(3, 3)) * (seed > 0)
    hill, region = (
        surface(random.normal(size=3), bends + bends.T - (seed % 2) * 4 * np.eye(3)),
        Region.of(DESIGNS[design]),
    )
    grid = np.stack(np.meshgrid(*np.linspace(region.lower, region.upper, 41).T), axis=-1).reshape(-1, 3)
    best = highest_point(hill, region, DESIGNS[design])
    assert region.holds(best)
    assert hill.at(best) >= hill.at(grid[region.holds(grid)]).max() - 1e-7


def test_the_region_leaves_out_corners_that_no_run_came_near():
    assert Region.of(DESIGNS["cube"]).holds(np.ones(3))
    assert not Region.of(DESIGNS["box-behnken"]).holds(np.ones(3))
    assert not Region.of(DESIGNS["star"]).holds(np.full(3, 1.5))


@pytest.mark.parametrize(("slope", "bend"), [(3, 0), (1, -2), (-1, -2), (1, 2), (0, 1), (5, 1)])
def test_the_extremes_along_a_factor_span_its_whole_swing(slope, bend):
    curve, x = surface([slope], [[bend]]), np.linspace(-1, 1, 2001)
    assert np.ptp(curve.at(extremes_along(curve, 0))) == pytest.approx(np.ptp(slope * x + bend * x**2))


@pytest.mark.parametrize("slopes", [(3, -1), (0, 1), (0, 0)])
def test_no_point_of_a_circle_beats_the_ridge(slopes):
    surface = Surface(0.0, np.array(slopes, dtype=float), np.diag([2.0, -1.0]))
    angles, distances = np.linspace(0, 2 * np.pi, 2000), np.array([0.1, 1.0, 5.0])
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    ridge = ridge_ascent(surface, distances)
    assert np.linalg.norm(ridge, axis=1) == pytest.approx(distances)
    assert surface.at(ridge) == pytest.approx([surface.at(r * circle).max() for r in distances], abs=1e-3)
