from itertools import combinations

import numpy as np
import pytest


def matrix(rows):
    return np.array([[float(cell) for name, cell in row.items() if name not in ("run", "y", "area")] for row in rows])


def shortest_word(points):
    """The resolution, from the runs alone: the fewest columns whose product never changes."""
    sets = (chosen for size in range(1, points.shape[1] + 1) for chosen in combinations(range(points.shape[1]), size))
    return next((len(chosen) for chosen in sets if np.ptp(points[:, chosen].prod(axis=1)) == 0), None)


@pytest.mark.parametrize("step", ["screening", "follow-up", "surface"])
def test_the_run_lists_are_those_of_the_thesis(bench, step):
    printed = bench.thesis(step)
    rows = bench.rows()
    assert sorted(matrix(rows).tolist()) == sorted(matrix(printed).tolist())
    assert list(rows[0]) == ["run", "GT", "GF", "NP", "CV", "NV", "area"]
    assert [(row["run"], row["area"]) for row in rows] == [(str(n), "") for n in range(1, len(rows) + 1)]


@pytest.mark.parametrize(
    ("factors", "design", "runs", "resolution"),  # Box, Hunter and Hunter (2005), table 6.22
    [
        (4, "full", 16, None),
        (4, {"kind": "fractional"}, 8, 4),
        (6, {"kind": "factorial", "fraction": "1/4"}, 16, 4),
        (7, {"kind": "fractional", "runs": 8}, 8, 3),
        (8, {"kind": "fractional", "resolution": "V"}, 64, 5),
        (11, {"kind": "fractional", "fraction": 6}, 32, 4),
        (5, {"kind": "fractional", "generators": ["D = AB", "E = AC"]}, 8, 3),
    ],
)
def test_a_two_level_design_is_orthogonal_and_has_its_resolution(bench, factors, design, runs, resolution):
    bench.spec(factors, design=design)
    points = matrix(bench.rows())
    assert (points.T @ points == runs * np.eye(factors)).all()
    assert not points.sum(axis=0).any()
    assert shortest_word(points) == bench.design("--json").json["resolution"] == resolution


@pytest.mark.parametrize(
    ("factors", "design", "runs"),
    [(7, "plackett-burman", 8), (8, "pb", 12), (23, "pb", 24), (3, "box-behnken", 15), (3, "ccd", 17)],
)
def test_the_other_designs_have_orthogonal_main_effects(bench, factors, design, runs):
    bench.spec(factors, design=design)
    points = matrix(bench.rows())
    products = points.T @ points
    assert len(points) == runs
    assert products == pytest.approx(products[0, 0] * np.eye(factors))


@pytest.mark.parametrize(
    "generators",
    ["x4 = -x1*x2*x3", ["D=-ABC"], {"x4": "-x1:x2:x3"}, ["-abc"], "I = -ABCD", "4 = -123", "-X4 = x1 x2 x3"],
)
def test_generators_as_people_write_them(bench, generators):
    bench.spec(4, design={"kind": "fractional", "generators": generators})
    assert (matrix(bench.rows()).prod(axis=1) == -1).all()
    assert {"term": "x1:x2", "aliases": ["-x3:x4"]} in bench.design("--json").json["aliases"]


@pytest.mark.parametrize(("alpha", "reach"), [(None, 8**0.25), ("face-centred", 1), (1.5, 1.5)])
def test_the_star_reaches_alpha(bench, alpha, reach):
    bench.spec(design={"kind": "central-composite", "alpha": alpha})
    assert matrix(bench.rows()).max(axis=0) == pytest.approx([reach] * 3, abs=1e-4)


def test_settings_are_whole_steps_inside_the_bounds(bench):
    factors = {"a": {"low": 250, "high": 350, "max": 352, "step": 5}, "b": {"low": 0.1, "high": 0.5, "step": 0.1}}
    bench.spec(factors, design="ccd")
    rows = bench.rows()
    assert {row["a"] for row in rows} == {"230", "250", "300", "350"}
    assert {row["b"] for row in rows} == {"0", "0.1", "0.3", "0.5", "0.6"}
    assert "a was kept inside its bounds (370.711 to 350)" in bench.design().stderr


def test_the_order_follows_the_seed(bench):
    orders = []
    for seed in (1, 1, 2):
        bench.spec(design={"kind": "full", "seed": seed})
        orders.append(matrix(bench.rows()).tolist())
    assert orders[0] == orders[1] != orders[2]


def test_a_spec_with_decimal_commas_gets_a_list_that_it_can_read_back(bench):
    bench.spec({"a": [0.5, 1.5], "=b": [1, 2]}, top={"decimal": ","}, design={"kind": "full", "randomise": False})
    text = bench.design().stdout
    assert text.splitlines()[:2] == ["run;a;'=b;y", "1;0,5;1;"]
    bench.write("runs.csv", text.replace(";\n", ";2,5\n"))
    assert bench.fit().json["terms"][0]["estimate"] == 2.5


def test_a_filled_in_run_list_is_not_overwritten(bench):
    bench.spec(design="full")
    assert bench.design("-o", "runs.csv").code == bench.design("-o", "runs.csv").code == 0
    bench.make_runs(y=lambda **_: 7)
    filled = (bench.folder / "runs.csv").read_text()
    assert bench.design("-o", "runs.csv").code == 2
    assert (bench.folder / "runs.csv").read_text() == filled
    assert bench.design("-o", "runs.csv", "--force").code == 0
    assert (bench.folder / "runs.csv").read_text() == bench.design().stdout


def test_reports_are_written_when_asked_for(bench):
    bench.thesis("screening")
    outcome = bench.design("-o", "new.csv", "--reports", "html,xlsx")
    assert "NV = GT:GF:NP:CV" in outcome.stdout
    assert sorted(path.name for path in (bench.folder / "spec-design").iterdir()) == ["report.html", "report.xlsx"]


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ({"factors": {"a": [1, 1], "b": [0, 1]}}, "low is equal to high"),
        ({"factors": {"a": [2, 1], "b": [0, 1]}}, "above high"),
        ({"factors": {"a": {"low": 0, "high": 9, "max": 8}}}, "cannot fit inside the bounds"),
        ({"factors": {"a": {"low": 1, "high": 2, "step": 10}}}, "the same setting"),
        (
            {"factors": {"a": {"low": 0, "high": 2, "min": 0}, "b": [0, 1]}, "design": "rotatable"},
            "a would be set to -0.414",
        ),
        ({"factors": 4, "model": "interactions", "design": {"kind": "fractional", "fraction": 1}}, "x2:x3 is aliased"),
        ({"model": "quadratic"}, "x1^2 is aliased with intercept"),
        ({"design": {"kind": "fractional", "fraction": 2}}, "too few runs"),
        ({"design": {"kind": "fractional", "runs": 6}}, "cannot have 6 runs"),
        ({"design": {"kind": "fractional", "runs": 8, "fraction": 1}}, "different sizes"),
        ({"design": {"kind": "fractional", "generators": "C = A"}}, "x3 is aliased with x1"),
        ({"design": {"kind": "fractional", "generators": "C = A*Q"}}, "not made of factors"),
        ({"factors": 5, "design": {"kind": "fractional", "generators": "D = AB, E = AD"}}, "generated itself"),
        ({"factors": 2, "design": "box-behnken"}, "3 to 7 factors"),
        ({"factors": 12}, "over the limit of 1024"),
        ({"design": {"kind": "pb", "runs": 10}}, "no Plackett-Burman design of 10"),
        ({"design": None}, '"design" is missing'),
        ({"goal": "robust"}, "needs a limit"),
    ],
)
def test_bad_input_is_refused_with_its_cause(bench, spec, cause):
    bench.spec(**{"design": "full"} | spec)
    outcome = bench.design("-o", "new.csv")
    assert (outcome.code, outcome.stdout) == (2, "")
    assert cause in outcome.stderr
    assert "spec.yaml, line" in outcome.stderr
    assert not (bench.folder / "new.csv").exists()


@pytest.mark.parametrize(
    ("command", "text", "right"),
    [
        ("doe fit", "unit: ng/mL\nlevels: [1, 2]", "`valcli run`"),
        ("doe design", "standards: {reference: a, test: b}", "`valcli standards`"),
        ("standards", "doe: {factors: {a: [1, 2]}}", "`valcli doe fit`"),
        ("standards", "data: [a.csv]\nanalytes: [A]", "`valcli run`"),
    ],
)
def test_another_kind_of_spec_is_pointed_to_its_command(bench, command, text, right):
    bench.write("spec.yaml", text)
    outcome = bench.cli(*command.split(), "spec.yaml")
    assert outcome.code == 2
    assert right in outcome.stderr
