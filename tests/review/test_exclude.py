import pytest

import valcli


def test_the_bad_vial_is_excluded_and_the_verdicts_turn(cli, spec):
    before = spec.read_text()
    outcome = cli("exclude", spec, "CAL3_2", "--day", "2", "--reason", "see deviation #12")

    assert outcome.code == 0
    assert spec.read_text() == before + 'exclude:\n  - {sample: CAL3_2, day: 2, reason: "see deviation #12"}\n'
    assert "Verdict: FAIL -> pass (Caffeine, Codeine)" in outcome.stdout
    assert valcli.run(spec).status == "pass"


def test_lists_of_samples_days_and_analytes(spec):
    added = valcli.exclude(spec, ["CAL3_2", "CAL1_1"], reason="x", day=[2, 3], analytes="Codeine")
    taken = {(one["sample"], one["day"], one["analyte"]) for one in added.exclusions}
    assert taken == {(sample, day, "Codeine") for sample in ("CAL3_2", "CAL1_1") for day in (2, 3)}
    assert [(one.analyte, one.new) for one in added.changes if one.what == "status"] == [("Codeine", "pass")]


def test_a_level_needs_no_sample(cli, spec):
    added = cli("exclude", spec, "--level", "6", "--day", "1", "--reason", "saturated", "--json").json
    assert sorted({one["sample"] for one in added["exclusions"]}) == ["CAL6_1", "CAL6_2", "CAL6_3"]


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["CAL3_2"], 2, "needs a reason"),
        (["CAL3_2", "--reason", " "], 2, "needs a reason"),
        (["--reason", "x"], 2, "No injection is named"),
        (["CAL3_9", "--reason", "x"], 2, "Did you mean"),
        (["CAL3_2", "CAL9", "--reason", "x"], 2, "CAL9"),
        (["CAL3_2", "--day", "7", "--reason", "x"], 2, "7"),
        (["CAL3_2", "--run", "B7", "--reason", "x"], 2, "B7"),
        (["CAL3_2", "--analyte", "Cocaine", "--reason", "x"], 2, "Cocaine"),
        (["CAL3_2", "--reason", "x", "--dry-run"], 0, "3 injections"),
    ],
)
def test_the_spec_stays_untouched(cli, spec, arguments, code, words):
    before = spec.read_bytes()
    outcome = cli("exclude", spec, *arguments)
    assert (outcome.code, spec.read_bytes()) == (code, before)
    assert words in outcome.stdout + outcome.stderr


def test_what_is_excluded_is_not_excluded_again(spec):
    valcli.exclude(spec, "CAL3_2", reason="dry")
    with pytest.raises(valcli.InputError, match="excluded already"):
        valcli.exclude(spec, "CAL3_2", reason="dry", day=2, analytes="Codeine")


def test_a_reason_typed_by_hand_reaches_the_report_whole(spec):
    spec.write_text(spec.read_text() + "exclude:\n  - sample: CAL3_2\n    reason: see deviation #12\n")
    result = valcli.run(spec)
    assert (result.exclusions[0].reason, "in quotes" in result.warnings[0]) == ("see deviation #12", True)
