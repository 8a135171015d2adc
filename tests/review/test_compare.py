import copy
from pathlib import Path

import pytest

import valcli
from valcli.shipped import examples_folder

RELEASE_1 = Path(__file__).parents[1] / "fixtures" / "release-1"


def found(comparison):
    return [(change.analyte, change.what, change.old, change.new) for change in comparison.changes]


@pytest.fixture
def stored():
    return valcli.load_result(RELEASE_1 / "report.json")


def test_before_and_after_an_exclusion(cli, spec):
    cli("run", spec, "-o", "before")
    valcli.exclude(spec, "CAL3_2", day=2, reason="dry")
    cli("run", spec, "-o", "after", "--reports", "json")

    outcome = cli("compare", "before", "after/report.json", "--json")
    changes = [tuple(change[key] for key in ("analyte", "what", "old", "new")) for change in outcome.json["changes"]]
    assert outcome.code == 1
    assert ("Caffeine", "status", "fail", "pass") in changes
    assert (None, "exclusion", None, "dry") in changes
    assert 'CAL3_2 (day 2): used -> excluded, "dry"' in cli("compare", "before", "after").stdout
    assert (cli("compare", "after", "after").code, found(valcli.compare("after", "after"))) == (0, [])


def test_a_result_of_the_first_release_agrees_with_its_spec_today():
    comparison = valcli.compare(RELEASE_1, valcli.run(RELEASE_1 / "study.yaml"))
    assert (comparison.status, found(comparison), comparison.inputs_changed) == ("pass", [], [])


def test_figures_and_settings_differ_without_failing(stored):
    new = copy.deepcopy(stored)
    new["analytes"][0]["levels"][0] |= {"nominal": 6.1, "bias": 3.0}  # weighed anew
    new["settings"]["acceptance"]["cv"] = 12.0
    comparison = valcli.compare(stored, new)
    bias = stored["analytes"][0]["levels"][0]["bias"]
    assert comparison.status == "pass"
    assert found(comparison) == [("Drug", "bias", bias, 3.0), (None, "settings.acceptance.cv", 15.0, 12.0)]


def test_a_range_alone_fails(stored):
    new = copy.deepcopy(stored)
    new["analytes"][0]["detection"]["validated_range"] = [16.0, 40.0]
    assert valcli.compare(stored, new).status == "fail"


def test_the_parts_of_a_split_study_are_matched_by_their_group(stored):
    def split(*parts):
        return stored | {"analytes": [stored["analytes"][0] | {"group": {"matrix": m}, "status": s} for m, s in parts]}

    old = split(("urine", "pass"), ("plasma", "fail"), ("blood", "pass"))
    changes = valcli.compare(old, split(("plasma", "fail"), ("Urine", "fail"))).changes
    assert [(one.group["matrix"], one.old, one.new) for one in changes] == [
        ("Urine", "pass", "fail"),
        ("blood", "pass", None),
    ]


def test_routine_results(cli):
    examples = examples_folder()
    cli(
        "quantify",
        examples / "specs/routine.yaml",
        examples / "sample_data/routine/week1.csv",
        "-o",
        "a",
        "--reports",
        "json",
    )
    old = valcli.load_result("a/report.json")
    new = copy.deepcopy(old)
    new["results"][3]["value"] = 1234.5
    assert found(valcli.compare(old, new)) == [
        (old["results"][3]["analyte"], "value", old["results"][3]["value"], 1234.5)
    ]
    assert "cannot be compared" in cli("compare", "a", RELEASE_1).stderr


@pytest.mark.parametrize("text", ["{", "[]", '{"format": 1}', '{"format": 1, "result_unit": 1, "analytes": 3}'])
def test_what_is_no_result_is_bad_input(cli, text):
    Path("x.json").write_text(text)
    assert cli("compare", "x.json", RELEASE_1).code == 2


def test_a_rerun_says_what_changed_and_only_then(cli, spec, mend_vial):
    first, again = (cli("run", spec, "--reports", "json").stdout for _ in range(2))
    mend_vial()
    assert first == again
    assert "Overall verdict: FAIL -> pass" in cli("run", spec, "--reports", "json").stdout

    spec.write_text(spec.read_text().replace("cv: 10", "cv: 12"))
    outcome = cli("run", spec, "--reports", "json", "--json")
    assert (outcome.json["status"], "acceptance.cv: 10 -> 12" in outcome.stderr) == ("pass", True)


def test_a_damaged_report_does_not_stop_a_rerun(cli, spec):
    Path("out").mkdir()
    Path("out/report.json").write_text('{"format": 1, "result_unit": null}')
    assert cli("run", spec, "-o", "out", "--reports", "json").code == 1
