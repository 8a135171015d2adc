import csv
import json
import re
from pathlib import Path

import jsonschema
import pytest
import yaml

ROOT = Path(__file__).parents[2]
SAMPLES = [path for path in (ROOT / "tests" / "readers" / "samples").iterdir() if path.suffix != ".json"]
NOMINALS = (1, 2, 5, 10)


def write(path, rows):
    path.parent.mkdir(exist_ok=True)
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return path


def with_nominals(path, compounds=("Caffeine",)):
    rows = [[f"Cal {x}", "Cal", x, name, 100 * x + x % 3] for x in NOMINALS for name in compounds]
    return write(path, [["Sample", "Type", "Nominal", "Compound", "Area"], *rows])


def only_names(path, names, compounds=("Caffeine",)):
    rows = [[name, compound, 100 + at] for at, name in enumerate(names) for compound in compounds]
    return write(path, [["Sample", "Compound", "Area"], *rows])


def drafted(cli, *arguments):
    outcome = cli("init", *arguments)
    assert outcome.code == 0, outcome.stderr
    return yaml.safe_load(outcome.stdout)


def test_one_level_is_drafted_as_a_single_point_calibration(cli, tmp_path):
    rows = [[f"Std {at}", "Cal", 10, "Caffeine", 1000 + at] for at in (1, 2, 3)]
    export = write(tmp_path / "p.csv", [["Sample", "Type", "Nominal", "Compound", "Area"], *rows])
    assert drafted(cli, export)["calibration"] == {"model": "mean-rf"}
    assert "calibration" not in drafted(cli, with_nominals(export))


@pytest.mark.parametrize("export", SAMPLES, ids=lambda path: path.name)
def test_the_draft_for_every_format_is_understood_or_asks_for_levels(cli, tmp_path, export):
    assert cli("init", export, "-o", "study.yaml").code == 0
    text = (tmp_path / "study.yaml").read_text("utf-8")
    schema = re.match(r"# yaml-language-server: \$schema=(.+)", text)[1]
    jsonschema.validate(yaml.safe_load(text), json.loads((tmp_path / schema).read_text("utf-8")))
    checked = cli("check", "study.yaml")
    if "carry no nominal" in text:
        assert (checked.code, cli("run", "study.yaml").code) == (2, 2)
        assert re.search("levels|Give roles", checked.stderr)
    else:
        assert checked.code == 0, checked.stderr


def test_paths_lead_from_where_the_spec_is_saved(cli, tmp_path):
    with_nominals(tmp_path / "raw data" / "run [1].csv")
    assert cli("init", "raw data/run [1].csv", "-o", "specs/2026/study.yaml").code == 0
    assert yaml.safe_load((tmp_path / "specs/2026/study.yaml").read_text())["data"] == ["../../raw data/run [1].csv"]
    assert cli("run", "specs/2026/study.yaml", "--reports", "json").code == 0
    (tmp_path / "specs" / "printed.yaml").write_text(cli("init", "raw data/*.csv").stdout)
    assert cli("check", "specs/printed.yaml").code == 0


def test_any_compound_name_survives(cli, tmp_path):
    names = [
        "NO",
        "1e3",
        "007",
        "null",
        "a: b # c",
        '2,4-D "acid"',
        "back\\slash",
        "{x}[y]*&",
        "β-HCH",
        "<<",
        "a\u2028b",
    ]
    cli("init", with_nominals(tmp_path / "peaks.csv", names), "-o", "study.yaml")
    assert [one["name"] for one in cli("check", "study.yaml", "--json").json["analytes"]] == names


@pytest.mark.parametrize(
    ("names", "rules"),
    [
        (["CAL1_1", "CAL1_2", "CAL2_1", "CAL2_2"], {"CAL{level}_{replicate}": "calibrator"}),
        (["CalA", "CalB", "Cal0", "SBLK1", "UBLK"], {"Cal{level}": "calibrator", "Cal0": "blank", "*BLK*": "blank"}),
        (["QC_Low_1", "QC_Low_2", "QC_High_1", "QC_High_2"], {"QC_{level}_{replicate}": "qc"}),
        (["LQC", "MQC", "HQC"], {"{level}QC": "qc"}),
        (["240301_007_Std 1", "240301_008_Std 2"], {"*_Std {level}": "calibrator"}),
        (["D1 std L1", "D2 std L2", "D2 blank"], {"D{day} std L{level}": "calibrator", "D{day} blank": "blank"}),
        (["Blank", "Blank carry-over", "wash 1"], {"*carry*": "carryover", "wash*": "ignore", "Blank*": "blank"}),
        (["0.5 ppb", "5 ppb", "50 ppb"], {"{level} ppb": "calibrator"}),
        (["Calcium 1", "Prednisone 2", "Postma 3", "QC 1", "QC 2"], {}),
    ],
)
def test_name_patterns(cli, tmp_path, names, rules):
    spec = drafted(cli, only_names(tmp_path / "peaks.csv", names))
    assert {rule["match"]: rule["role"] for rule in spec["samples"] or ()} == rules


def test_a_nominal_in_a_name_is_only_suggested(cli, tmp_path):
    cli("init", only_names(tmp_path / "peaks.csv", ["Std 1_0.5", "Std 2_2.5", "Std 3_10"]), "-o", "study.yaml")
    spec = tmp_path / "study.yaml"
    refused = cli("check", spec)
    assert refused.code == 2
    assert "levels" in refused.stderr
    spec.write_text(spec.read_text().replace("#levels:", "levels:"))
    assert cli("check", spec, "--json").json["analytes"][0]["levels"] == [0.5, 2.5, 10]


def test_names_with_decimal_commas_are_not_cut_into_levels(cli, tmp_path):
    text = cli("init", only_names(tmp_path / "peaks.csv", ["Cal 0,5", "Cal 2", "Cal 2,5", "Cal 10"])).stdout
    assert yaml.safe_load(text)["samples"] is None
    (tmp_path / "study.yaml").write_text(text.replace('#- {match: "Cal {nominal}"', '- {match: "Cal {nominal}"'))
    assert cli("check", "study.yaml", "--json").json["analytes"][0]["levels"] == [0.5, 2, 2.5, 10]


def test_untyped_replicates_join_the_calibrator_that_they_are_named_after(cli, tmp_path):
    rows = [
        [f"K{level}_{replicate}", *(["Cal", level, x] if replicate == 1 else ["Sample", "", ""]), "PFOA", 100 * x]
        for level, x in enumerate(NOMINALS, 1)
        for replicate in (1, 2, 3)
    ]
    rows += [["Std 9", "Sample", "", "", "PFOA", 5]]  # it has no nominal, so a rule for it would stop the run
    cli(
        "init",
        write(tmp_path / "p.csv", [["Sample", "Type", "Level", "Nominal", "Compound", "Area"], *rows]),
        "-o",
        "s.yaml",
    )
    design = cli("check", "s.yaml", "--json").json["design"]
    assert [(row["nominals"], row["counts"]) for row in design] == [*(([x], [3]) for x in NOMINALS), ([], [1])]


def test_samples_that_are_only_numbered_like_the_calibrators_stay_samples(cli, tmp_path):
    rows = [[f"run_{at}", *(["Cal", at] if at < 4 else ["Sample", ""]), "X", at] for at in range(1, 7)]
    export = write(tmp_path / "p.csv", [["Sample", "Type", "Level", "Compound", "Area"], *rows])
    assert drafted(cli, export)["samples"] is None


def test_nominals_with_no_roles_are_calibrators(cli, tmp_path):
    rows = [[name, x, "Caffeine", 100 * x + x % 3] for name, x in zip("abcd", NOMINALS, strict=True)]
    cli("init", write(tmp_path / "p.csv", [["Sample", "Nominal", "Compound", "Area"], *rows]), "-o", "s.yaml")
    assert cli("run", "s.yaml", "--json").json["analytes"][0]["calibration"]["n"] == 4


@pytest.mark.parametrize(
    ("compounds", "for_all", "analytes"),
    [
        (["Caffeine", "Theobromine", "Caffeine-d9"], "Caffeine-d9", ["Caffeine", "Theobromine"]),
        (
            ["PFOA", "13C8-PFOA", "PFOS", "PFOS 13C4"],
            None,
            [{"PFOA": {"internal_standard": "13C8-PFOA"}}, {"PFOS": {"internal_standard": "PFOS 13C4"}}],
        ),
        (
            ["Vitamin D2", "Vitamin D3", "Cer d18:1", "D9-THC"],
            None,
            ["Vitamin D2", "Vitamin D3", "Cer d18:1", "D9-THC"],
        ),
    ],
)
def test_internal_standards_by_name(cli, tmp_path, compounds, for_all, analytes):
    spec = drafted(cli, only_names(tmp_path / "peaks.csv", ["Cal 1"], compounds))
    assert (spec.get("internal_standard"), spec["analytes"]) == (for_all, analytes)


@pytest.mark.parametrize(("slope", "standard", "analytes"), [(0, "A-d4", ["A"]), (900, None, ["A", "A-d4"])])
def test_a_labelled_compound_is_a_standard_unless_its_peaks_follow_the_nominals(
    cli, tmp_path, slope, standard, analytes
):
    rows = [[f"Cal {x}", x, 100 * x, 500 + slope * x] for x in NOMINALS]
    spec = drafted(cli, write(tmp_path / "wide.csv", [["Sample", "Nominal", "A", "A-d4"], *rows]))
    assert (spec.get("internal_standard"), spec["analytes"]) == (standard, analytes)


def test_every_guess_in_force_is_marked(cli, tmp_path):
    files = [only_names(tmp_path / f"day{day}.csv", ["Cal 1", "Cal 2", "Blank"], ["A", "A-d3"]) for day in (2, 5)]
    text = cli("init", *files).stdout
    guesses = [line for line in text.splitlines() if re.match(r"[^#]*(match|day|internal_standard):", line)]
    assert len(guesses) == 5
    assert all("# GUESS" in line for line in guesses)
    assert [entry["day"] for entry in yaml.safe_load(text)["data"]] == [2, 5]


def test_reader_options_go_into_the_spec(cli, tmp_path):
    rows = "".join(f"Cal {x};{x};X;{x},{x:03}\n" for x in NOMINALS)
    (tmp_path / "p.csv").write_text("Sample;How much;Compound;Area\n" + rows)
    options = ["--decimal", "comma", "--format", "table", "--column", "nominal=How much"]
    assert cli("init", "p.csv", *options, "-o", "s.yaml").code == 0
    slope = cli("run", "s.yaml", "--json").json["analytes"][0]["calibration"]["coefficients"][1]
    assert slope == pytest.approx(1.001)


def test_it_never_overwrites_unasked(cli, tmp_path):
    peaks, spec = with_nominals(tmp_path / "peaks.csv"), tmp_path / "study.yaml"
    spec.write_text("mine")
    assert (cli("init", peaks, "-o", spec).code, spec.read_text()) == (2, "mine")
    assert cli("init", peaks, "-o", peaks, "--force").code == 2
    assert cli("init", peaks, "-o", spec, "--force").code == 0
    assert "Caffeine" in spec.read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["gone.csv"], "gone.csv"),
        (["-"], "pipe"),
        (["p.csv", "--decimal", "x"], "--decimal"),
        (["p.csv", "--column", "x"], "--column"),
    ],
)
def test_bad_input_writes_nothing(cli, tmp_path, arguments, words):
    with_nominals(tmp_path / "p.csv")
    refused = cli("init", *arguments, "-o", "study.yaml")
    assert refused.code == 2
    assert words in refused.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["p.csv"]


def checked(cli, *exports):
    assert cli("init", *exports, "-o", "s.yaml").code == 0
    outcome = cli("check", "s.yaml", "--json")
    assert outcome.code == 0, outcome.stderr
    return outcome.json


def test_each_suggestion_is_valid_once_its_mark_is_taken_away(cli, tmp_path):
    rows = [[f"Cal {x}", "Cal", x, "X", 100 * x, machine] for x in NOMINALS for machine in ("GC1", "GC2")]
    rows.append(["Stab 1", "", "", "X", 5, "GC1"])
    export = write(tmp_path / "p.csv", [["Sample", "Type", "Nominal", "Compound", "Area", "Instrument"], *rows])
    lines = cli("init", export).stdout.splitlines()
    suggestions = [at for at, line in enumerate(lines) if re.match(r" *#\S", line)]
    assert len(suggestions) == 6
    for at in suggestions:
        assert yaml.safe_load("\n".join([*lines[:at], lines[at].replace("#", "", 1), *lines[at + 1 :]]))
    assert "#split_by: [instrument]" in "\n".join(lines)


@pytest.mark.parametrize(
    ("labels", "levels"),
    [
        (["0.5", "2", "10", "50"], [0.5, 2, 10, 50]),
        (["1 ppb", "2 ppb", "3 ppb"], [1, 2, 3]),
        (["1", "2", "3", "5"], None),
        (["500 ppt", "1 ppb", "5 ppb"], None),
    ],
)
def test_level_labels_that_are_nominals(cli, tmp_path, labels, levels):
    rows = [[f"s{at}", "Cal", label, "X", 100 + at] for at, label in enumerate(labels)]
    spec = drafted(cli, write(tmp_path / "p.csv", [["Sample", "Type", "Level", "Compound", "Area"], *rows]))
    assert spec.get("levels") == (levels and dict(zip(labels, levels, strict=True)))


@pytest.mark.parametrize(
    ("names", "design"),
    [
        ([f"{word}{at}" for word in ("Pre", "Post") for at in (1, 2, 3)], [("post_spike", 3), ("pre_spike", 3)]),
        (
            [f"{word}{level}_{at}" for word in ("Neat", "Post") for level in ("Low", "High") for at in (1, 2)],
            [("neat", 2), ("neat", 2), ("post_spike", 2), ("post_spike", 2)],
        ),
        (
            [f"{word}_{level}_{at}" for word in ("Neat", "Post") for level in "LH" for at in (1, 2)],
            [("neat", 2), ("neat", 2), ("post_spike", 2), ("post_spike", 2)],
        ),
    ],
)
def test_sets_for_the_matrix_effect_run_as_drafted(cli, tmp_path, names, design):
    seen = checked(cli, only_names(tmp_path / "p.csv", names))
    assert [(row["role"], *row["counts"]) for row in seen["design"]] == design


def test_patients_before_and_after_a_dose_are_no_sets(cli, tmp_path):
    names = ["Patient 1 pre", "Patient 1 post", "Pre-dose 2", "Post-dose 2"]
    assert drafted(cli, only_names(tmp_path / "p.csv", names))["samples"] is None


def test_runs_and_matrices_in_the_names_of_files(cli, tmp_path):
    def export(name, noise):
        rows = [[f"Cal {x}", "Cal", x, "X", 100 * x + noise] for x in NOMINALS]
        return write(tmp_path / f"{name}.csv", [["Sample", "Type", "Nominal", "Compound", "Area"], *rows])

    seen = checked(cli, export("plasma_day1_run1", 1), export("plasma_day1_run2", 2), export("urine_day2_run1", 3))
    assert [run["name"] for run in seen["runs"]] == ["day 1, run 1", "day 1, run 2", "day 2, run 1"]
    assert [analyte["group"] for analyte in seen["analytes"]] == [{"matrix": "plasma"}, {"matrix": "urine"}]


def test_runs_and_matrices_in_sample_names(cli, tmp_path):
    names = [(f"Batch{run} Cal {x}", "Cal", x) for run in (1, 2) for x in NOMINALS]
    names += [
        (f"Batch{run} QC {matrix} {at}", "QC", 5) for run in (1, 2) for matrix in ("urine", "serum") for at in "12"
    ]
    rows = [[*name, "X", 100 * name[2]] for name in names]
    seen = checked(cli, write(tmp_path / "p.csv", [["Sample", "Type", "Nominal", "Compound", "Area"], *rows]))
    assert [(run["run"], run["injections"]) for run in seen["runs"]] == [(1, 8), (2, 8)]
    assert [analyte["group"]["matrix"] for analyte in seen["analytes"]] == ["urine", "serum"]


@pytest.mark.parametrize(("unknown", "column"), [("", {"nominal": "Spike"}), (3.1, None)])
def test_an_unknown_column_that_the_peaks_follow_holds_the_nominals(cli, tmp_path, unknown, column):
    rows = [[f"s{x}", "Cal", *cells] for x in NOMINALS for cells in ([x, "X", 100 * x + x % 3], [7, "Mirex", 900 + x])]
    rows.append(["u", "Sample", unknown, "X", 310])
    spec = drafted(cli, write(tmp_path / "p.csv", [["Sample", "Type", "Spike", "Compound", "Area"], *rows]))
    if column:
        assert (spec["data"][0]["columns"], spec["internal_standard"], spec["analytes"]) == (column, "Mirex", ["X"])
    else:
        assert isinstance(spec["data"][0], str)


def test_a_code_page_goes_into_the_spec(cli, tmp_path):
    rows = "".join(f"Cal {x},Cal,{x},Křemík,{x}00\n" for x in NOMINALS)
    (tmp_path / "p.csv").write_text("Sample,Type,Nominal,Compound,Area\n" + rows, "cp1250")
    assert checked(cli, "p.csv", "--encoding", "cp1250")["analytes"][0]["name"] == "Křemík"


def test_a_sample_sheet_goes_into_the_spec(cli, tmp_path):
    sheet = [["Name", "Type", "Spike"], *([f"vial {x}", "Cal", x] for x in NOMINALS)]
    export = only_names(tmp_path / "p.csv", [f"vial {x}" for x in NOMINALS])
    seen = checked(cli, export, "--sample-sheet", write(tmp_path / "sheet.csv", sheet), "--column", "nominal=Spike")
    assert seen["analytes"][0]["levels"] == list(NOMINALS)


def test_samples_named_mdl_draft_that_method(cli, tmp_path):
    rows = [[f"MDL_{at}", 2, "Caffeine", 2 + at / 10] for at in range(1, 8)]
    export = write(tmp_path / "p.csv", [["Sample", "Nominal", "Compound", "Concentration"], *rows])
    assert drafted(cli, export)["detection"] == {"method": "mdl"}
