"""Sample sheets, dilutions, and the amount of internal standard."""

import hashlib

import pytest

from tests.studies import beside, changed, spiked, studied, without, write_rows
from valcli.errors import InputError
from valcli.spec.patterns import match_name, nearly_matches

ROWS = without(spiked(levels=(2, 5, 10), days=1, replicates=1), "day", "replicate")
BARE = without(ROWS, "role", "nominal")
SHEET = without(ROWS, "compound", "area")


def joined(tmp_path, rows, sheet, entry="sheet.csv"):
    write_rows(tmp_path / "sheet.csv", sheet)
    return studied(tmp_path, rows, sample_sheet=entry)


def test_a_sheet_gives_the_design_and_is_an_input(tmp_path):
    sheet = [
        {"Name": row["sample"].upper(), "Type": "Standard", "Spike": row["nominal"], "Batch": "B"} for row in SHEET
    ]
    study = joined(tmp_path, BARE, sheet, {"file": "sheet.csv", "columns": {"nominal": "Spike"}})
    assert study.targets.peaks.nominal.tolist() == [2, 5, 10]
    assert ({injection.run for injection in study.injections}, study.warnings) == ({"B"}, [])
    assert study.inputs[-1].sha256 == hashlib.sha256((tmp_path / "sheet.csv").read_bytes()).hexdigest()


def test_a_row_for_a_compound_goes_before_one_for_all(tmp_path):
    sheet = SHEET + [{"sample": row["sample"], "compound": "b", "nominal": 10 * row["nominal"]} for row in SHEET]
    assert joined(tmp_path, BARE + beside(BARE, "B"), sheet).targets.peaks.nominal.tolist() == [2, 5, 10, 20, 50, 100]


def test_data_files_tell_injections_of_one_name_apart(tmp_path):
    rows = [row | {"sample": "Std", "injection": f"D:\\run\\{at}.d"} for at, row in enumerate(BARE)]
    sheet = [row | {"sample": "Std", "injection": at} for at, row in enumerate(SHEET)]
    assert joined(tmp_path, rows, sheet[::-1]).targets.peaks.nominal.tolist() == [2, 5, 10]


def test_rows_that_match_nothing_and_values_that_differ_are_named(tmp_path):
    sheet = [*changed(SHEET, {"nominal": 10}, nominal=20), {"sample": "lost", "nominal": 1}]
    study = joined(tmp_path, ROWS, sheet)
    assert study.targets.peaks.nominal.tolist() == [2, 5, 20]
    assert "differ on the nominal of calibrator3_1" in study.warnings[0]
    assert "lost (line 5)" in study.warnings[1]


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ([*SHEET, SHEET[0] | {"nominal": 3}], "line 5: .* on line 2 too, with another nominal"),
        (changed(SHEET[:1], {}, sample="x"), "No row"),
    ],
)
def test_a_sheet_that_cannot_be_joined_is_refused(tmp_path, sheet, words):
    with pytest.raises(InputError, match=words):
        joined(tmp_path, BARE, sheet)


def test_a_diluted_calibrator_is_fitted_at_what_was_injected(tmp_path):
    rows = changed(ROWS, {"nominal": 10}, nominal=100, dilution=10) + spiked("qc", (60,), 1, 1, dilution=10)
    study = studied(tmp_path, without(rows, "day"))
    assert study.targets.peaks.weighed.tolist() == [2, 5, 10, 60]
    assert study.targets.analytes[0].warnings == []


def test_a_response_is_scaled_by_its_share_of_the_calibrators_internal_standard(tmp_path):
    rows = changed(ROWS, {}, area=1000, is_area=500, is_amount=50)
    rows += [
        rows[0] | {"sample": "q", "role": "qc", "is_amount": 75},
        rows[0] | {"sample": "r", "role": "qc", "is_amount": ""},
    ]
    assert studied(tmp_path, rows).targets.peaks.response.tolist() == [2, 2, 2, 3, 2]


@pytest.mark.parametrize(
    ("pattern", "dilution", "near", "far"),
    [
        ("*@{dilution}", None, ["S18@1:10", "S18@10x"], ["S18", "S18 10", "lab@home"]),
        ("*_x{dilution}*", None, ["S1 x10", "S1_x1:10", "S1-X 5"], ["S1", "S1_xylene", "Mix 2", "Box10"]),
        ("*_dil10", 10, ["S5_dil20", "S5 dil10", "S5_dil10_rerun"], ["S5", "S5_10", "Verapamil 10"]),
        ("S12", 5, ["S12 rerun"], ["S13", "S120"]),
    ],
)
def test_names_that_nearly_match_a_rule_with_a_dilution(pattern, dilution, near, far):
    assert not any(match_name(pattern, name) for name in near)
    assert [name for name in near + far if nearly_matches(pattern, name, dilution)] == near
