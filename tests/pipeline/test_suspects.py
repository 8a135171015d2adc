"""One bad vial is found, named with what is odd about it, and its command does what the report says."""

import shlex

import pytest

from tests.studies import beside, changed, spiked, studied, write_study
from valcli.pipeline.validation.validate import validate

LINE = {"calibration": {"model": "linear", "weight": "1/x^2"}}
VIAL = {"sample": "qc2_3", "day": 2}


def panel(count=3):
    return [
        row
        for compound in (f"Drug {number}" for number in range(count))
        for row in spiked(compound=compound) + spiked("qc", (6, 30, 100), compound=compound)
    ]


def result_of(tmp_path, rows, **spec):
    return validate(studied(tmp_path, rows, **LINE, **spec))


def failed_checks(result):
    return sum(check.verdict == "fail" for analyte in result.analytes for check in analyte.checks)


def test_a_sound_study_and_a_biased_one_have_no_suspects(tmp_path):
    assert result_of(tmp_path, panel()).suspects == []
    biased = result_of(tmp_path, changed(panel(), {"role": "qc"}, area=lambda area: 0.7 * area))
    assert (biased.status, biased.suspects) == ("fail", [])


@pytest.mark.parametrize("vial", [VIAL, {"sample": "calibrator6_1", "day": 3}, {"sample": "calibrator1_2", "day": 1}])
def test_a_vial_that_is_off_in_every_analyte(tmp_path, vial):
    rows = changed(panel(), vial, area=lambda area: 2 * area)
    result, without = result_of(tmp_path, rows), result_of(tmp_path, rows, exclude=[vial | {"reason": "spilt"}])
    suspect = result.suspects[0]
    assert (suspect.sample, suspect.day, len(suspect.analytes)) == (vial["sample"], vial["day"], 3)
    assert (suspect.explains, without.status) == (failed_checks(result), "pass")
    assert "All 3 analytes are off alike" in suspect.evidence
    assert any(vial["sample"] in warning and "would pass" in warning for warning in result.warnings)


def test_a_low_internal_standard(tmp_path):
    rows = panel(1)
    rows += changed(beside(rows, "IS", area=1000, nominal=""), VIAL, area=450)
    assert "internal standard is low, at 45%" in result_of(tmp_path, rows, internal_standard="IS").suspects[0].evidence


def test_one_badly_integrated_peak_is_excluded_for_its_analyte_alone(tmp_path):
    (suspect,) = result_of(tmp_path, changed(panel(), VIAL | {"compound": "Drug 1"}, area=6000)).suspects
    assert suspect.exclusion == {"sample": ["qc2_3"], "day": ["2"], "analyte": ["Drug 1"]}
    assert "integration" in suspect.evidence


@pytest.mark.parametrize("role", ["qc", "calibrator"])
def test_two_swapped_vials(tmp_path, role):
    rows, names = panel(), [f"{role}2_1", f"{role}3_1"]
    for compound in {row["compound"] for row in rows}:
        first, second = (
            row for row in rows if row["sample"] in names and (row["day"], row["compound"]) == (2, compound)
        )
        first["area"], second["area"] = second["area"], first["area"]
    suspects = result_of(tmp_path, rows).suspects[:2]
    assert sorted(suspect.sample for suspect in suspects) == names
    assert all("swapped" in suspect.evidence for suspect in suspects)


def test_a_peak_at_the_wrong_time(tmp_path):
    (suspect,) = result_of(tmp_path, changed(changed(panel(1), {}, rt=5.0), VIAL, rt=5.4)).suspects
    assert (suspect.sample, "retention time" in suspect.evidence) == ("qc2_3", True)


def test_the_loop_on_a_large_panel(tmp_path, cli):
    rows = changed(panel(60), VIAL, area=lambda area: 2 * area, sample="QC mid #3")
    spec = write_study(tmp_path, rows, **LINE)
    first = cli("run", spec, "-o", tmp_path / "out", "--reports", "json")
    assert first.code == 1
    assert len((first.stdout + first.stderr).splitlines()) <= 50
    assert "cause that you found at the bench" in " ".join(first.stdout.split())
    command = next(line for line in first.stdout.splitlines() if line.strip().startswith("valcli exclude"))
    assert cli(*shlex.split(command.replace('"..."', '"cracked vial"'))[1:]).code == 0

    second = cli("run", spec, "-o", tmp_path / "out")
    assert second.code == 0
    assert "1 injection is excluded; with it put back, the verdict is FAIL." in " ".join(second.stdout.split())
    assert "Verdicts without the exclusions" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_an_ignored_qc_is_put_back_too(tmp_path):
    rows = changed(panel(1), VIAL, area=lambda area: 2 * area, sample="odd one")
    result = result_of(tmp_path, rows, samples=[{"match": "odd one", "role": "ignore"}])
    assert (result.status, result.status_without_exclusions) == ("pass", "fail")
    assert result.analytes[0].without_exclusions.failed == result_of(tmp_path, rows).analytes[0].failed


@pytest.mark.parametrize("repeats", [2, 4])
def test_a_bad_preparation_is_one_suspect_with_all_its_injections(tmp_path, repeats):
    rows = [
        row | {"replicate": row["sample"][-1], "injection": f"{row['sample']}-{row['day']}-{repeat}.d"}
        for repeat in range(repeats)
        for row in changed(panel(), VIAL, area=lambda area: 0.4 * area)
    ]
    result = result_of(tmp_path, rows)
    (suspect,) = result.suspects
    assert (suspect.exclusion, suspect.explains) == ({"sample": ["qc2_3"], "day": ["2"]}, failed_checks(result))
    assert f"Its {repeats} injections agree" in suspect.evidence


@pytest.mark.parametrize(("level", "factor"), [(1, 2.0), (3, 0.6), (6, 0.6)])
def test_a_bad_calibrator_of_a_single_curve_and_not_those_that_it_bends(tmp_path, level, factor):
    rows = [
        {"sample": f"CAL{at}", "role": "calibrator", "nominal": nominal, "compound": compound}
        | {"area": nominal * (1000 + (-1) ** at) * (factor if at == level else 1)}
        for at, nominal in enumerate((1, 2, 5, 10, 20, 50), 1)
        for compound in "AB"
    ]
    result = result_of(tmp_path, rows)
    (suspect,) = result.suspects
    assert (suspect.sample, suspect.explains) == (f"CAL{level}", failed_checks(result))
    assert f"by {100 * (factor - 1):+.0f}%" in suspect.evidence


def test_a_surrogate_that_was_spiked_short(tmp_path):
    rows = panel(1)
    rows += changed(beside(rows, "S", area=5000, nominal=5), VIAL, area=1500)
    (suspect,) = result_of(tmp_path, rows, surrogate={"compound": "S", "nominal": 5}).suspects
    assert (suspect.sample, suspect.day) == ("qc2_3", 2)
    assert "surrogate is low, at 30%" in suspect.evidence
