"""The expected numbers are from Brevik (2023), from statsmodels, or from the function that made the responses."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from statsmodels.formula.api import ols


def terms(result):
    return {term["term"]: term for term in result["terms"]}


def wobble(run):
    return float(np.sin(7 * run))


@pytest.mark.parametrize(
    ("step", "r2", "adjusted", "term", "estimate", "error", "p"),  # Tables 23, 24 and 25
    [
        ("screening", 0.991, 0.955, "CV", -68.56, 4.74, 1.33e-4),
        ("follow-up", 0.884, 0.010, "NV", -58.31, 23.71, 0.133),
        ("surface", 0.925, 0.759, "CV^2", -17.54, 3.03, 2.64e-4),
    ],
)
def test_the_models_of_the_thesis(bench, step, r2, adjusted, term, estimate, error, p):
    bench.thesis(step)
    result = bench.fit().json
    found = terms(result)[term]
    assert (result["format"], result["status"]) == (1, "pass")
    assert (result["r2"], result["r2_adjusted"]) == pytest.approx((r2, adjusted), abs=5e-4)
    assert (found["estimate"], found["standard_error"]) == pytest.approx((estimate, error), abs=5e-3)
    assert found["p"] == pytest.approx(p, rel=5e-3)


def test_the_canonical_analysis_and_path_of_the_thesis(bench):
    bench.thesis("surface")
    result = bench.fit().json
    canonical = result["canonical"]
    assert canonical["kind"] == "saddle"
    assert canonical["eigenvalues"] == pytest.approx([4.88, 0.11, -0.84, -9.43, -20.28], abs=5e-3)
    assert list(canonical["axes"][0].values()) == pytest.approx([0.64, 0.54, -0.31, 0.10, -0.44], abs=5e-3)
    assert list(canonical["stationary_point"].values()) == pytest.approx([274, 10, 20, 1905, 768], abs=0.5)
    assert [run["GT"] for run in result["path"][:11]] == list(range(275, 170, -10))  # Table C.5


def test_the_steepest_ascent_stops_each_factor_at_its_bound(bench):
    bench.thesis("screening")
    result = bench.fit().json
    capillary, nozzle = ([run[name] for run in result["path"]] for name in ("CV", "NV"))
    assert capillary == sorted(capillary, reverse=True)
    assert capillary[-1] < 2300
    assert nozzle[-5:] == [2000] * 5
    assert not any(voltage % 50 for voltage in capillary + nozzle)
    inside = [run["inside"] for run in result["responses"][0]["next_runs"]]
    assert inside == [voltage >= 3000 for voltage in capillary]
    assert "leaves the region" in result["warnings"][0]


@pytest.mark.parametrize(("goal", "best"), [("maximise", (250, 3000)), ("minimise", (350, 4000))])
def test_the_best_settings_have_the_prediction_interval_of_statsmodels(bench, goal, best):
    rows = bench.thesis("screening", model="linear", goal=goal)
    rows[3]["area"] = ""
    bench.save(rows)
    result = bench.fit().json
    found = result["best"]
    table = pd.read_csv(bench.folder / "runs.csv")
    expected = ols("area ~ GT + GF + NP + CV + NV", table).fit().get_prediction(pd.DataFrame([found["settings"]]))
    assert (found["settings"]["GT"], found["settings"]["CV"]) == best
    assert [found["lower"], found["upper"]] == pytest.approx(expected.conf_int(obs=True)[0])
    assert (result["path"][-1]["CV"] > 3500) == (goal == "minimise")
    assert "no response for run 11" in result["warnings"][0]


@pytest.mark.parametrize(("goal", "sign", "kind"), [("maximize", -1, "maximum"), ("minimize", 1, "minimum")])
@pytest.mark.parametrize("design", ["ccd", "face-centred", "box-behnken"])
def test_a_known_optimum_is_found(bench, design, goal, sign, kind):
    bench.spec({name: {"low": 10, "high": 30, "step": 1} for name in "abc"}, design=design, goal=goal)
    bench.make_runs(y=lambda a, b, c, **_: 900 + sign * ((a - 23.2) ** 2 + 2 * (b - 17) ** 2 + (c - 20) ** 2))
    result = bench.fit().json
    assert result["canonical"]["kind"] == kind
    assert result["canonical"]["stationary_point"] == pytest.approx({"a": 23.2, "b": 17, "c": 20})
    assert result["best"]["settings"] == result["path"][0] == {"a": 23, "b": 17, "c": 20}


def test_an_optimum_beyond_the_runs_is_not_the_best_inside(bench):
    bench.spec(2, design="face-centred")
    bench.make_runs(y=lambda x1, x2, **_: 100 - (x1 - 3) ** 2 - x2**2)
    result = bench.fit().json
    assert result["best"]["settings"] == {"x1": 1, "x2": 0}
    assert any("stationary point lies outside" in warning for warning in result["warnings"])


@pytest.mark.parametrize("goal", ["maximize", "minimize"])
def test_from_a_distant_saddle_the_path_improves_on_the_centre(bench, goal):
    bench.spec(2, design="ccd", goal=goal)
    bench.make_runs(y=lambda x1, x2, **_: 100 + 20 * x1 + 20 * x2 + x1**2 - x2**2)
    (response,) = bench.fit().json["responses"]
    predicted = [100] + [run["predicted"] for run in response["next_runs"]]
    assert (response["path_kind"], response["next_runs"][0]["inside"]) == ("ridge", True)
    assert predicted == sorted(predicted, reverse=goal == "minimize")


@pytest.mark.parametrize("responses", [["y"], ["y", "z"]])
def test_many_factors_with_long_names_fit_the_terminal(bench, responses):
    bench.spec({f"Temperature{n}": [1000, 2000] for n in range(9)}, design="pb", responses=responses)
    bench.make_runs(**dict.fromkeys(responses, lambda run, **_: 50 + wobble(run)))
    assert max(map(len, bench.fit("--reports", "json").stdout.splitlines())) <= 80


def test_a_saturated_model_is_judged_by_lenths_method(bench):
    bench.save([row for row in bench.thesis("screening") if not row["run"].startswith("C")])
    result = bench.fit().json
    sizes = np.abs([term["estimate"] for term in result["terms"][1:]])
    assert result["responses"][0]["noise"]["method"] == "lenth"
    assert terms(result)["CV"]["standard_error"] == pytest.approx(
        1.5 * np.median(sizes[sizes < 3.75 * np.median(sizes)])
    )
    assert result["r2_adjusted"] is None
    assert "Lenth" in bench.fit("--reports", "html").stdout


def test_two_responses_meet_in_a_compromise(bench):
    bench.spec(2, design="face-centred", responses={"signal": "maximize", "width": "minimize"})
    bench.make_runs(
        signal=lambda x1, x2, **_: 1e6 * (1000 - (x1 - 0.5) ** 2 - x2**2),
        width=lambda x1, x2, **_: 1000 + (x1 + 0.5) ** 2 + x2**2,
    )
    result = bench.fit().json
    assert [response["best"]["settings"]["x1"] for response in result["responses"]] == [0.5, -0.5]
    assert result["compromise"]["settings"] == pytest.approx({"x1": 0, "x2": 0}, abs=0.01)


@pytest.mark.parametrize(("limit", "code"), [(7.9, 1), (8, 0), ("8.1%", 0)])
def test_robustness_on_each_side_of_the_limit(bench, limit, code):
    bench.spec(7, design={"kind": "pb", "runs": 12}, goal="robust", limit=limit)
    bench.make_runs(y=lambda x1, x2, **_: 200 - 8 * x1 + x2)
    outcome = bench.fit()
    assert outcome.code == code
    assert [each["change"] for each in outcome.json["responses"][0]["robustness"]] == pytest.approx([-8, 1] + [0] * 5)


@pytest.mark.parametrize(("design", "code"), [({"kind": "full", "centre_points": 3}, 3), ("face-centred", 1)])
def test_a_factor_that_peaks_at_its_centre_is_not_robust(bench, design, code):
    bench.spec(design=design, goal="robust", limit=5)
    bench.make_runs(y=lambda x1, run, **_: 100 - 20 * x1**2 + wobble(run) / 10)
    assert bench.fit().code == code


@pytest.mark.parametrize(
    ("responses", "names"), [("area", ["Caffeine", "Urea"]), (["urea"], ["urea"]), (["Urea", "Caffeine"], None)]
)
@pytest.mark.parametrize(("template", "exported"), [("DOE_{run}", "doe_{run}"), (None, "Run {run:0>2}")])
def test_responses_come_from_exports_by_sample_name(bench, responses, names, template, exported):
    bench.spec(
        data=["peaks.csv", "runs.csv"], design="full", model="linear", responses=responses, sample_names=template
    )
    rows = bench.make_runs()
    slopes = {"caffeine": 10, "urea": -30}
    peaks = [
        {"sample": exported.format(**row), "compound": name.title(), "area": 500 + slope * float(row["x2"])}
        for row in rows[:0:-1]
        for name, slope in slopes.items()
    ]
    bench.save([{"sample": "Blank 1", "compound": "Caffeine", "area": 3}, *peaks], "peaks.csv")
    result = bench.fit().json
    assert [response["name"] for response in result["responses"]] == (names or responses)
    for response in result["responses"]:
        assert terms(response)["x2"]["estimate"] == pytest.approx(slopes[response["name"].lower()])
        assert response["observed"][0] is None
    assert "no sample named" in result["warnings"][0]


def test_the_run_list_as_excel_saves_it(bench):
    rows = bench.thesis("surface")
    for row in rows:
        row["area"] += ".5"
    bench.save(rows)
    clean = bench.fit().json["terms"]
    text = (bench.folder / "runs.csv").read_text().replace(",", ";").replace(".", ",").replace("GT", "gt (°C)")
    bench.write("runs.csv", f"Source tuning;;;;;;\n;;;;;;\n{text};;;;;;\nMean;250;9;20;1800;1000;345,2\n", "cp1252")
    assert bench.fit().json["terms"] == clean
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet("Runs")
    for row in [list(rows[0]), *([row.pop("run"), *map(float, row.values())] for row in rows)]:
        sheet.append(row)
    book.save(bench.folder / "runs.xlsx")
    bench.write("spec.yaml", (bench.folder / "spec.yaml").read_text().replace("runs.csv", "runs.xlsx"))
    assert bench.fit().json["terms"] == clean


@pytest.mark.parametrize("step", ["screening", "surface"])
def test_the_reports_have_their_plots_and_the_summary_fits(bench, step):
    bench.thesis(step)
    outcome = bench.fit("-o", "out")
    page = (bench.folder / "out" / "report.html").read_text(encoding="utf-8")
    assert max(map(len, outcome.stdout.splitlines())) <= 80
    assert all(f"<figcaption>{title}<" in page for title in ("Responses by run", "Half-normal plot", "CV and NV"))
    assert page.count("<figure") == 3 + 10
    assert {"Summary", "area", "Runs"} < set(openpyxl.load_workbook(bench.folder / "out" / "report.xlsx").sheetnames)


@pytest.mark.parametrize("response", [lambda **_: 5, lambda **_: 0, lambda x1, **_: 5 + x1])
@pytest.mark.parametrize("goal", ["maximize", "robust"])
@pytest.mark.parametrize("design", ["full", "ccd"])
def test_responses_without_noise_get_reports_and_no_tests(bench, response, goal, design):
    bench.spec(2, design=design, goal=goal, limit=50)
    bench.make_runs(y=response)
    outcome = bench.fit("--json")
    assert outcome.code in (0, 3)
    assert {term["p"] for term in outcome.json["terms"]} == {None}
    assert "no tests" in outcome.json["warnings"][0]


def changed(row, **cells):
    return lambda rows: [old | cells if at == row else old for at, old in enumerate(rows)]


@pytest.mark.parametrize(
    ("spoil", "changes", "causes"),
    [
        (changed(2, area="lost"), {}, ['line 4, column "area"', '"lost" is not a number']),
        (changed(2, area="n.d."), {}, ["line 4", "0 if there was no peak"]),
        (changed(2, GF=""), {}, ['line 4, column "GF"', "setting is missing"]),
        (lambda rows: [row | {"area": ""} for row in rows], {}, ['"area" is empty']),
        (lambda rows: [row | {"GT": 250} for row in rows], {"model": "linear"}, ["GT never changes"]),
        (lambda rows: changed(0, area="")(changed(1, area="")(rows)), {}, ["missing for runs 14, 8", "aliased"]),
        (lambda rows: rows[2:], {}, ["missing 2 runs", "GT 250, GF 9, NP 20, CV 3000, NV 2000"]),
        (lambda rows: [row | {"compound": row["run"]} for row in rows], {}, ["several compounds"]),
        (lambda rows: [dict(list(row.items())[2:]) for row in rows], {}, ['no column for the factor "GT"']),
        (list, {"response": "aera"}, ['no column for the response "aera"', 'Did you mean "area"']),
        (list, {"model": "quadratic"}, ["GF^2 is aliased with GT^2"]),
    ],
)
def test_bad_input_is_refused_with_its_cause(bench, spoil, changes, causes):
    bench.save(spoil(bench.thesis("screening", **changes)))
    outcome = bench.fit()
    assert (outcome.code, outcome.stdout) == (2, "")
    assert all(cause in outcome.stderr for cause in causes), outcome.stderr
    assert not (bench.folder / "spec-report").exists()


@pytest.mark.parametrize(
    ("sample", "response", "cause"), [("S{run}", "Urea", "has the name of a run"), ("{run}", "Uera", 'mean "Urea"')]
)
def test_an_export_that_does_not_match_is_refused(bench, sample, response, cause):
    bench.spec(data=["runs.csv", "peaks.csv"], design="full", response=response)
    rows = bench.make_runs()
    bench.save([{"sample": sample.format(**row), "compound": "Urea", "area": 5} for row in rows], "peaks.csv")
    outcome = bench.fit()
    assert outcome.code == 2
    assert cause in outcome.stderr
