import pytest

SPEC = """data: peaks.csv
levels: [1, 2, 5]
internal_standard: X-d3
samples:
  - {match: "CAL{level} day {day}", role: calibrator}
  - {match: "QC day {day}", role: qc}
"""
NAMES = ["CAL1 day 1", "CAL2 day 1", "CAL3 day 1", "CAL0 day 1", "QC day 1", "CAL1 day 2", "CAL3 day 2", "stray"]


@pytest.fixture
def study(tmp_path):
    def write(more="", compounds=("X",)):
        rows = [f"{name},{compound},100\n" for name in NAMES for compound in (*compounds, "X-d3")]
        (tmp_path / "peaks.csv").write_text("sample,compound,area\n" + "".join(rows), "utf-8")
        (tmp_path / "study.yaml").write_text(SPEC + more)
        return "study.yaml"

    return write


def test_each_injection_has_the_role_that_it_will_count_in(cli, study):
    seen = cli("check", study(), "--json").json
    assert [(one["role"], one["day"], one["nominals"]) for one in seen["injections"]] == [
        (None, "undated", []),
        ("calibrator", 1, [1]),
        ("calibrator", 1, [2]),
        ("calibrator", 1, [5]),
        ("blank", 1, []),
        ("qc", 1, []),
        ("calibrator", 2, [1]),
        ("calibrator", 2, [5]),
    ]
    assert seen["unassigned"] == ["stray"]
    assert [row["counts"][1:] for row in seen["design"] if row["role"] == "calibrator"] == [[1, 1], [1, 0], [1, 1]]
    assert seen["gaps"] == ["Day 2 has no calibrator at level 2."]
    assert [(one["name"], one["internal_standard"], one["levels"]) for one in seen["analytes"]] == [
        ("X", "X-d3", [1, 2, 5])
    ]


def test_it_names_what_is_missing_exits_0_and_writes_nothing(cli, study, tmp_path):
    checked = cli("check", study("design: {days: 2, replicates: 1}"))
    text = " ".join(checked.stdout.split())
    assert checked.code == 0
    assert "Missing: 1 at 2 on day 2." in text
    assert "only their precision is judged" in " ".join(checked.stderr.split())
    assert "stray" in checked.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"study.yaml", "peaks.csv"}


def test_it_holds_the_study_against_the_guidelines_least_design(cli, study):
    missing = cli("check", study("guideline: sante-2021"), "--json").json["missing"]
    assert "Calibration levels: the study has 3, and sante-2021 asks for at least 5." in missing[0]


def test_500_analytes_fit_on_a_few_screens(cli, study):
    spec = study("design: {days: 2}", [f"A rather long name of pesticide number {number}" for number in range(500)])
    lines = cli("check", spec).stdout.splitlines()
    assert len(lines) < 100
    assert max(map(len, lines)) <= 80
    assert "number 499" in " ".join(cli("check", spec, "--all").stdout.split())


def test_one_analytes_own_nominals(cli, study):
    spec = study("analytes: {X: {}, Y: {levels: [10, 20, 50]}}", ("X", "Y"))
    assert cli("check", spec, "--json").json["injections"][1]["nominals"] == [1, 10]
    assert cli("check", spec, "--json", "--analyte", "y").json["injections"][1]["nominals"] == [10]


def test_exclusions_show(cli, study):
    seen = cli("check", study("exclude: [{sample: CAL2 day 1, reason: vial ran dry}]"), "--json").json
    assert [one["sample"] for one in seen["injections"] if one["note"] == "excluded"] == ["CAL2 day 1"]


def test_a_spec_that_does_not_fit_its_data_exits_2(cli, study):
    refused = cli("check", study("analytes: [Z]"))
    assert (refused.code, refused.stdout) == (2, "")
    assert '"Z" is not in the data' in refused.stderr


def test_it_shows_runs_factors_weighed_levels_and_repeat_injections(cli, tmp_path):
    rows = [f"Cal {x},c{run}{x}.d,calibrator,1,{run},,,{x * f},{x}00" for run, f in ((1, 1), (2, 1.1)) for x in (1, 5)]
    rows += [f"QC {kind},{kind}{at}.d,qc,1,1,{kind},1,3,30{at}" for kind in ("urine", "hair") for at in (1, 2)]
    (tmp_path / "p.csv").write_text("\n".join(["sample,injection,role,day,run,matrix,replicate,nominal,area", *rows]))
    (tmp_path / "s.yaml").write_text("data: p.csv")
    text = " ".join(cli("check", "s.yaml").stdout.split())
    for shown in (
        "day 1, run 1 6 2 4 day 1, run 2 2 2 0",
        "matrix urine 2 qc yes",
        "calibrator 5.25 5, 5.5",
        "QC hair day 1, run 1 1 hair1.d, hair2.d",
        "8 injections in 2 runs on 1 day, 1 analyte",
    ):
        assert shown in text


def test_an_injection_is_shown_with_its_own_weighing(cli, tmp_path):
    rows = [f"Cal {x},calibrator,{day},{x * by:g},X,{x}\n" for day, by in ((1, 1), (2, 1.04)) for x in (1, 5, 20)]
    (tmp_path / "peaks.csv").write_text("sample,role,day,nominal,compound,area\n" + "".join(rows))
    (tmp_path / "study.yaml").write_text("data: peaks.csv\n")
    last = cli("check", "study.yaml", "--json").json["injections"][-1]
    assert (last["nominals"], last["weighed"]) == ([20.4], [20.8])
