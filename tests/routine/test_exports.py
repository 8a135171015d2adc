"""What an export says beside its areas: units, limits in words, its own results, its parts and its repeats."""

import csv

import pytest

from tests.routine.runs import QC_LEVELS, exact, of_role, qc, quantified, study_rows, unknown, values
from tests.studies import beside, changed, spiked, without, write_rows
from valcli import InputError, write_reports
from valcli.units import conversion_factor


def quantified_already(concentration, sample="S", **cells):
    return {"sample": sample, "role": "sample", "compound": "A", "concentration": concentration, **cells}


def cautions(result):
    return [each.cautions for each in of_role(result)]


@pytest.mark.parametrize(
    ("unit", "wanted", "factor"),
    [
        ("ug/mL", "ng/mL", 1000),
        ("mg/dL", "g/L", 0.01),
        ("nM", "µmol/L", 0.001),
        ("ppm", "µg/kg", 1000),
        ("mg/m³", "µg/m3", 1000),
        ("mg/kg", "ng/mL", None),
        ("nmol/L", "ng/mL", None),
        ("mg/kg dw", "µg/kg ww", None),
        ("drops", "ng/mL", None),
    ],
)
def test_only_units_of_one_kind_convert(unit, wanted, factor):
    assert conversion_factor(unit, wanted) == factor


def test_nominals_and_concentrations_come_in_the_studys_unit(tmp_path):
    rows = [
        *changed(exact(days=1), {}, nominal=lambda x: x / 1000),
        unknown(4000, day=1),
        quantified_already(0.05, "T"),
    ]
    result = quantified(tmp_path, changed(rows, {}, unit="mg/L", day=1))
    assert values(result) == pytest.approx([40, 50])
    assert [each.nominal for each in result.analytes[0].calibrators[:2]] == [2, 5]


def test_a_unit_of_another_kind_is_refused(tmp_path):
    with pytest.raises(InputError, match="nmol/L here and in ng/mL") as raised:
        quantified(tmp_path, [qc(100, unit="nmol/L")])
    assert (raised.value.file, raised.value.line) == (str(tmp_path / "run.csv"), 2)


def test_a_run_that_states_its_unit_as_the_study_did_is_not_converted(tmp_path):
    rows = changed([*exact(days=1), unknown(4000, day=1)], {}, unit="mg/L")
    assert values(quantified(tmp_path, rows, changed(study_rows(), {}, unit="mg/L"))) == pytest.approx([40])


@pytest.mark.parametrize(
    ("cell", "flag", "reported"),
    [
        ("> 100", "above_range", "above range"),
        (">ULOQ", "above_range", "above range"),
        ("BLQ", "below_loq", "< LOQ (2 ng/mL)"),
        ("< 5", "below_loq", "< LOQ"),
        ("no root", "not_quantified", "no result"),
        ("N.D.", "not_detected", "not detected"),
    ],
)
def test_a_limit_in_words_keeps_its_meaning(tmp_path, cell, flag, reported):
    result = quantified(tmp_path, [quantified_already(cell), quantified_already(10, "T")], options={"average": True})
    assert [(each.flag, each.reported) for each in (result.results[0], result.averages[0])] == [(flag, reported)] * 2


def test_limits_scale_with_the_samples_amount(tmp_path):
    rows = [
        unknown(area, str(area), amount=amount) for area, amount in ((150, 0.1), (300, 10), (12000, 0.1), (13000, 10))
    ]
    result = quantified(tmp_path, rows, preparation={"unit": "ng/g", "volume": 1, "amount": 1})
    assert [(each.flag, each.loq) for each in result.results] == [
        ("below_loq", pytest.approx(20)),
        (None, pytest.approx(0.2)),
        (None, pytest.approx(20)),
        ("above_range", pytest.approx(0.2)),
    ]


def test_a_surrogate_lifts_no_noise_and_hides_no_overload(tmp_path):
    study = spiked() + spiked("qc", QC_LEVELS)
    study += beside(study, "D", area=1000, nominal=None)
    pairs = {"noise": (5, 10), "overload": (15000, 1400), "low": (1000, 490), "sound": (1000, 510)}
    rows = [row for name, (a, d) in pairs.items() for row in (unknown(a, name), unknown(d, name, compound="D"))]
    result = quantified(tmp_path, rows, study, surrogate={"compound": "D", "nominal": 1})
    assert [each.flag for each in result.results] == ["below_lod", "above_range", None, None]
    assert [bool(each) for each in cautions(result)] == [True, False, True, False]


def witnessed(folder, ratios, **spec):
    rows = [unknown(3000, f"S{n}", concentration=30 * ratio) for n, ratio in enumerate(ratios)]
    return quantified(folder, rows, **spec)


@pytest.mark.parametrize(
    ("ratios", "odd"),
    [((1, 1.24, 0.76, 1), []), ((1, 1.26, 0.74, 1), [1, 2]), ((0.8, 0.8, 0.8, 1.1), [3]), ((10, 10), [0, 1])],
)
def test_the_exports_result_is_held_against_1_and_against_the_runs_median(tmp_path, ratios, odd):
    result = witnessed(tmp_path, ratios)
    assert [at for at, each in enumerate(cautions(result)) if each] == odd
    assert sum("export's own result" in warning for warning in result.warnings) == bool(odd)


def test_an_export_need_not_know_the_specs_preparation(tmp_path):
    result = witnessed(tmp_path, (1, 1, 10), preparation={"unit": "ng/g", "volume": 10, "amount": 2})
    assert cautions(result) == [(), (), ("export differs",)]
    assert "S2 (A: the export has 300 and valcli 30.0)" in result.warnings[0]


@pytest.mark.parametrize(("is_area", "caution"), [(1.0, ()), (0.21, ("dilution may count twice",))])
@pytest.mark.parametrize("calibrators", [exact(days=1), []], ids=["own curve", "standing curve"])
def test_an_internal_standard_that_fell_with_the_dilution(tmp_path, calibrators, is_area, caution):
    rows = [*changed([*calibrators, qc(100)], {}, is_area=1), unknown(900, day=1, dilution=5, is_area=is_area)]
    assert cautions(quantified(tmp_path, rows, changed(study_rows(), {}, is_area=1))) == [caution]


@pytest.mark.parametrize(("second", "differ"), [(2550, False), (3500, True), (None, True)])
def test_replicates_are_held_against_the_validated_precision(tmp_path, second, differ):
    result = quantified(tmp_path, [unknown(2500), unknown(second), unknown(9000, "T")])
    assert [bool(each) for each in cautions(result)] == [differ, differ, False]


def test_repeat_injections_are_one_result_with_the_uncertainty_of_one(tmp_path):
    rows = [unknown(area, replicate=1, injection=f"{area}.d") for area in (2480, 2520)] + [
        unknown(2500, "Single", replicate=1, injection="single.d")
    ]
    twice, once = quantified(tmp_path, rows).results
    assert (twice.value, twice.expanded, twice.injections) == (pytest.approx(25), pytest.approx(once.expanded), 2)
    assert twice.injection_cv == pytest.approx(100 * 0.08**0.5 / 25)


def test_calibrators_that_were_weighed_anew_are_fitted_at_their_own_nominals(tmp_path):
    rows = [
        row | {"day": day, "nominal": row["nominal"] * weight, "area": row["area"] * weight}
        for day, weight in ((1, 1.1), (2, 0.95))
        for row in [*exact(days=1, replicates=1), qc(100)]
    ]
    result = quantified(tmp_path, [*rows, unknown(3000, day=1), unknown(3000, day=2)])
    assert values(result) == pytest.approx([30, 30])
    assert [each.recovery for each in of_role(result, "qc")] == pytest.approx([100, 100])


URINE = changed(study_rows(), {}, matrix="urine", area=lambda area: area / 2, sample=lambda name: f"u {name}")
TWO_MATRICES = changed(study_rows(), {}, matrix="blood") + [
    row for row in URINE if (row["role"], row["nominal"]) != ("qc", 2)
]


@pytest.mark.parametrize("matrices", [("blood", "Urine"), ("urine",)])
def test_each_sample_is_judged_by_its_own_part(tmp_path, matrices):
    result = quantified(tmp_path, [unknown(1000, name, matrix=name) for name in matrices], TWO_MATRICES)
    expected = {"blood": (pytest.approx(10), None), "urine": (pytest.approx(20), "below_loq")}
    assert [(each.group["matrix"], (each.value, each.flag)) for each in result.results] == [
        (name.lower(), expected[name.lower()]) for name in matrices
    ]
    write_reports(result, tmp_path / "out", reports="xlsx,html,csv")


def test_each_part_of_a_run_has_its_own_calibrators_and_qcs(tmp_path):
    def part(matrix, slope, recovery):
        rows = [*exact(days=1, replicates=1), qc(recovery), unknown(3000, day=1)]
        return changed(rows, {}, matrix=matrix, area=lambda area: area * slope)

    result = quantified(tmp_path, part("blood", 1.1, 100) + part("urine", 0.4, 60), TWO_MATRICES)
    assert [(each.value, each.qc) for each in of_role(result)] == [(pytest.approx(30), qc) for qc in ("pass", "fail")]


@pytest.mark.parametrize("others", [[], [unknown(1000, "B", matrix="blood")]])
@pytest.mark.parametrize(("matrix", "words"), [("hair", 'the matrix "hair"'), (None, "no matrix")])
def test_a_sample_of_no_validated_part_is_refused(tmp_path, others, matrix, words):
    with pytest.raises(InputError, match=f'"S" has {words}'):
        quantified(tmp_path, [*others, unknown(1000, matrix=matrix)], TWO_MATRICES)


def test_another_matrix_than_the_studys_only_one_is_held(tmp_path):
    rows = [qc(100), *(unknown(1000, str(name), day=1, matrix=name) for name in ("Blood", None, "urine"))]
    study = changed(study_rows(), {}, matrix="blood")
    assert [each.holds for each in of_role(quantified(tmp_path, rows, study))] == [(), (), ("outside the study",)]
    assert quantified(tmp_path, rows, study, split_by=[]).status == "pass"


def test_a_sample_sheet_gives_the_dilutions(tmp_path):
    write_rows(tmp_path / "sheet.csv", [{"sample": "S", "dilution": 4}])
    options = {"sample_sheet": tmp_path / "sheet.csv"}
    assert values(quantified(tmp_path, without([unknown(1000)], "role"), options=options)) == pytest.approx([40])


def test_each_result_says_whether_it_is_under_cc_alpha(tmp_path):
    spec = {"legal_limit": {"mrl": 25}}
    cc_alpha = quantified(tmp_path, [qc(100)], **spec).analytes[0].cc_alpha
    rows = [unknown(area, str(area)) for area in (None, 99.9 * cc_alpha, 100.1 * cc_alpha, 20000)]
    result = quantified(tmp_path, [*rows, unknown(100, "Diluted", dilution=100)], **spec)
    assert [each.under_cc_alpha for each in result.results] == [True, True, False, False, None]


def test_the_csv_keeps_text_as_text_and_no_number_beside_a_flag(tmp_path):
    rows = [qc(100), unknown(2500, "=1+1", day=1), unknown(100, "Low", day=1), unknown(2500, "Unchecked", day=2)]
    [file] = write_reports(quantified(tmp_path, rows), tmp_path / "out", reports="csv")
    _, formula, low, unchecked = csv.DictReader(file.read_text(encoding="utf-8-sig").splitlines())
    assert (formula["sample"], float(formula["value"]), formula["release"]) == ("'=1+1", pytest.approx(25), "yes")
    assert (low["value"], low["reported"]) == ("", "< LOQ (2 ng/mL)")
    assert (unchecked["release"], unchecked["holds"]) == ("no", "no QC")


def test_calibrators_in_another_unit_that_is_not_stated_hold_the_run(tmp_path):
    rows = changed([*exact(days=1), qc(100)], {}, nominal=lambda x: x / 1000)
    result = quantified(tmp_path, [*rows, unknown(4000, day=1)])
    assert (result.status, of_role(result)[0].holds) == ("incomplete", ("unit in doubt",))


def with_transitions(rows, shares):
    """The rows as Skyline lists them. `shares` has each product ion's share of the area."""
    return [
        {"Molecule Name": "A", "Replicate Name": f"{row['sample']} {row.get('day')}", "Precursor Mz": 300}
        | {"Sample Type": {"calibrator": "Standard", "qc": "Quality Control", "sample": "Unknown"}[row["role"]]}
        | {"Analyte Concentration": row.get("nominal"), "Product Mz": product, "Area": row["area"] * share}
        for row in rows
        for product, share in shares.items()
    ]


def test_the_run_keeps_the_studys_quantifier_and_is_refused_without_it(tmp_path):
    study = with_transitions(study_rows(), {200: 1, 150: 0.8})
    result = quantified(tmp_path, with_transitions([unknown(500)], {150: 7, 200: 1}), study)
    assert values(result) == pytest.approx([5])
    with pytest.raises(InputError, match="validated on that transition"):
        quantified(tmp_path, with_transitions([unknown(500)], {150: 1}), study)
