"""Figures that can be worked out by hand, and those that the data cannot give."""

import pytest

from tests.studies import beside, changed, spiked, studied, validated, verdicts
from valcli.pipeline.validation.validate import validate

EXACT = spiked(noise=0, days=2, replicates=1)


def injections(role, areas, nominal=10, day=1, **cells):
    tag = "".join(map(str, cells.values()))
    common = {"role": role, "day": day, "nominal": nominal, "compound": "A", **cells}
    return [{"sample": f"{role}{tag}{nominal}-{i}", "area": area, **common} for i, area in enumerate(areas)]


@pytest.mark.parametrize(("power", "weight"), [(0, "1"), (0.5, "1/x"), (1, "1/x^2")])
@pytest.mark.parametrize("rule", ["auto", "likelihood"])
def test_each_rule_finds_the_weight_of_an_exact_law(tmp_path, rule, power, weight):
    rows = spiked(noise=0, days=1)
    rows = [row | {"area": row["area"] + (row["replicate"] - 2) * row["nominal"] ** power} for row in rows]
    assert validated(tmp_path, rows, calibration={"weight": rule}).calibration.weight == weight


def test_without_replicates_the_errors_choose_the_weight(tmp_path):
    calibration = validated(tmp_path, spiked(days=1, replicates=1, noise=0.05)).calibration
    lines = [one for one in calibration.candidates if one.model == "linear"]
    assert calibration.weight == min(lines, key=lambda one: one.sum_error).weight
    assert (calibration.weight_basis, calibration.tests["variance_ratio"]) == ("backcalc_errors", None)
    assert "replicates" in calibration.reasons["variance_ratio"]


def test_three_levels_never_give_a_parabola_unasked(tmp_path):
    calibration = validated(tmp_path, spiked(levels=(1, 2, 3), signal=lambda x: x**2)).calibration
    assert (calibration.model, calibration.tests["quadratic_term"].p < 0.05) == ("linear", True)


def test_a_fit_with_no_scatter_gives_no_lod(tmp_path):
    detection = validated(tmp_path, EXACT).detection
    assert (detection.lod, "no scatter" in detection.reasons["lod"]) == (None, True)


def test_a_qc_is_read_off_its_own_days_curve_unless_pooled(tmp_path):
    rows = changed(EXACT, {"day": 2}, area=lambda area: 3 * area) + injections("qc", [3000], day=2)
    fixed = {"model": "linear", "weight": 1}
    assert validated(tmp_path, rows, calibration=fixed).levels[0].mean == pytest.approx(10)
    assert validated(tmp_path, rows, calibration=fixed | {"scope": "pooled"}).levels[0].mean == pytest.approx(15)


@pytest.mark.parametrize(("use_exported", "mean"), [(False, 10), (True, 12)])
def test_the_vendors_concentration_counts_only_if_asked(tmp_path, use_exported, mean):
    rows = EXACT + injections("qc", [1000], concentration=12)
    assert validated(tmp_path, rows, use_exported_concentrations=use_exported).levels[0].mean == pytest.approx(mean)


@pytest.mark.parametrize(
    ("in_calibrators", "in_qc"),
    [
        pytest.param(beside(EXACT, "S"), {"area": 1600}, id="its own curve"),
        pytest.param(beside(EXACT, "S", nominal=40, area=1000), {"area": 400}, id="one level"),
        pytest.param(beside(EXACT, "S", nominal="", area=1000), {"area": 800}, id="no nominals"),
        pytest.param(beside(EXACT, "S", area=1000), {"area": 800}, id="the analytes' nominals"),
        pytest.param([], {"area": "", "concentration": 16}, id="exported"),
    ],
)
def test_a_surrogate_found_at_80_percent_then_the_preparation(tmp_path, in_calibrators, in_qc):
    qc = injections("qc", [800])
    spec = {"surrogate": {"compound": "S", "nominal": 20}, "preparation": {"unit": "ng/g", "volume": 2, "amount": 0.5}}
    (level,) = validated(tmp_path, EXACT + qc + in_calibrators + beside(qc, "S", **in_qc), **spec).levels
    assert (level.nominal, level.mean) == pytest.approx((40, 40))


def test_one_result_a_day_is_all_between_days(tmp_path):
    rows = [row for day, area in enumerate([900, 1000, 1100], 1) for row in injections("qc", [area], day=day)]
    (level,) = validated(tmp_path, EXACT + rows).levels
    assert (level.rsd_r, level.rsd_ip, level.uncertainty.df) == (None, pytest.approx(10), pytest.approx(3.2))
    assert "two results" in level.reasons["rsd_r"]


def test_one_day_gives_no_intermediate_precision_profile_or_uncertainty(tmp_path):
    (level,) = validated(tmp_path, EXACT + injections("qc", [900, 1000, 1100])).levels
    assert (level.rsd_r, level.rsd_ip, level.profile, level.uncertainty) == (pytest.approx(10), None, None, None)
    assert all("one day" in level.reasons[figure] for figure in ("rsd_ip", "profile", "uncertainty"))


@pytest.mark.parametrize(("unit", "horwitz"), [("mg/kg", 2 * 1e-5**-0.15), ("µg/L", 2 * 1e-8**-0.15), ("nmol/L", None)])
def test_horwitz_needs_a_mass_fraction(tmp_path, unit, horwitz):
    assert validated(tmp_path, spiked(), unit=unit).levels[2].horwitz == pytest.approx(horwitz)


def test_matrix_effect_recovery_and_what_the_internal_standard_hides(tmp_path):
    sets = {"neat": ([990, 1010], 100), "post_spike": ([440, 460], 50), "pre_spike": ([180, 180], 25)}
    rows = EXACT + beside(EXACT, "IS", area=100)
    for role, (areas, standard) in sets.items():
        rows += injections(role, areas) + beside(injections(role, areas), "IS", area=standard)
    (level,) = validated(tmp_path, rows, internal_standard="IS").matrix
    assert (level.matrix_effect, level.recovery, level.process_efficiency) == pytest.approx((90, 80, 72))
    assert (level.areas.matrix_effect, level.areas.recovery) == pytest.approx((45, 40))
    assert level.matrix_effect_sd == pytest.approx(90 * (200 / 1000**2 + 200 / 450**2) ** 0.5)


def test_calibrators_stand_in_for_pre_spike_and_lots_give_a_cv(tmp_path):
    lots = [
        row
        for lot, area in zip("abc", (1125, 1250, 1375), strict=True)
        for row in injections("post_spike", [area], lot=lot)
    ]
    (level,) = validated(tmp_path, EXACT + lots + injections("neat", [1250])).matrix
    assert (level.recovery, level.before_extraction) == (pytest.approx(80), "calibrator")
    assert (level.lots, level.lot_cv) == (3, pytest.approx(10))


def test_resolution_of_neighbours_or_of_named_pairs(tmp_path):
    times = {"A": 5.0, "C": 6.0, "B": 5.2}
    rows = [row for name, rt in times.items() for row in beside(EXACT, name, rt=rt, width=0.1)]
    result = validated(tmp_path, rows, acceptance={"resolution": 1.5})
    assert [(one.neighbour, one.resolution) for one in result.resolution] == [("B", pytest.approx(1.178))]
    assert result.failed == ["resolution"]
    named = validated(tmp_path, rows, resolution_pairs=[["a", "C"]]).resolution
    assert [(one.neighbour, one.resolution) for one in named] == [("C", pytest.approx(5.89))]


def test_a_stability_series_gives_groups_and_a_slope(tmp_path):
    series = [injections("stability", [1010 - 10 * h, 990 - 10 * h], condition=f"Bench top {h} h") for h in (0, 8, 24)]
    frozen = injections("stability", [1000], condition="-20 C")
    result = validated(tmp_path, EXACT + [row for rows in series for row in rows] + frozen)
    (trend,) = result.stability_trends
    assert [group.bias for group in result.stability] == pytest.approx([0, -8, -24, 0], abs=1e-9)
    assert verdicts(result, "stability") == ["pass", "pass", "fail", "pass"]
    assert (trend.condition, trend.time_unit, trend.slope) == ("Bench top", "h", pytest.approx(-1))
    assert trend.upper - trend.slope == pytest.approx(2.7764 * (1.5 / (2 * 896 / 3)) ** 0.5, rel=1e-4)


def test_a_dilution_is_held_against_the_undiluted_nominal(tmp_path):
    (group,) = validated(tmp_path, EXACT + injections("dilution", [5400, 5600], 500, dilution=10)).dilution
    assert (group.label, group.mean, group.bias) == ("10", pytest.approx(550), pytest.approx(10))


def test_a_drifting_internal_standard_is_named(tmp_path):
    standard = changed(beside(EXACT, "IS", area=100), {"sample": "calibrator2_1", "day": 2}, area=40)
    result = validated(tmp_path, EXACT + standard, internal_standard="IS")
    assert result.identity.lowest_is_area.value == pytest.approx(100 * 40 / 90)
    assert any("50-150%" in warning and "calibrator2_1 (day 2)" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "trouble",
    [
        pytest.param(beside(spiked(), "B", area=""), id="never detected"),
        pytest.param(beside(spiked(), "B", area=7), id="flat"),
        pytest.param(spiked(compound="B", signal=lambda x: 1000 - x, noise=0.001), id="falling"),
        pytest.param(changed(beside(spiked(), "B", area=""), {"nominal": 125}, area=1e30), id="one level"),
    ],
)
def test_one_analytes_trouble_never_stops_the_others(tmp_path, trouble):
    sound, troubled = validate(studied(tmp_path, spiked() + trouble)).analytes
    assert sound.status == "pass"
    assert "calibration.fit" in troubled.failed
    assert (troubled.detection.lod, troubled.detection.loq) == (None, None)
    assert troubled.detection.reasons["lod"]
