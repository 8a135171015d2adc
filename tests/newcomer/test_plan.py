import csv
import io
import random
from collections import Counter

import pytest

from valcli.study.injections import facts_in_name

LEVELS = "levels: [2, 5, 10, 25, 50, 125]\n"
VENDOR_TYPES = {"calibrator": "Cal", "blank": "Blank", "zero": "Blank", "carryover": "Blank"}
VENDOR_TYPES |= dict.fromkeys(("qc", "stability", "dilution"), "QC")


@pytest.fixture
def plan(cli, tmp_path):
    def planned(spec):
        (tmp_path / "study.yaml").write_text(f"{spec}\ndata: peaks.csv\n", "utf-8")
        outcome = cli("plan", "study.yaml")
        assert outcome.code == 0, outcome.stderr
        planned.warnings = " ".join(outcome.stderr.split())
        return list(csv.DictReader(io.StringIO(outcome.stdout)))

    return planned


def export(folder, rows, typed=False):
    """Simulated areas under the plan's names, a day apart, with at most a vendor's sample type."""
    noise = random.Random(1)
    with (folder / "peaks.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(["Sample Name", "Compound", "Area", "Acquired", *["Type", "Dilution"] * typed])
        for minute, row in enumerate(rows):
            area = 1000 * float(row.get("nominal") or 0) / float(row.get("dilution") or 1) * noise.uniform(0.98, 1.02)
            time = f"2026-03-{int(row['day']):02}T{minute // 60:02}:{minute % 60:02}:00"
            writer.writerow(
                [row["sample"], "X", area or "", time, *[VENDOR_TYPES.get(row["role"], "Sample"), 1] * typed]
            )


def assert_understood(cli, rows):
    seen = cli("check", "study.yaml", "--json").json
    assert seen["missing"] == seen["unassigned"] == seen["gaps"] == []
    for planned, one in zip(rows, seen["injections"], strict=True):
        assert (one["sample"], one["role"], one["day"]) == (planned["sample"], planned["role"], int(planned["day"]))
        assert one["nominals"] == ([float(planned["nominal"])] if planned["nominal"] else [])
        assert (one["lot"] or "", one["condition"] or "") == (planned.get("lot", ""), planned.get("condition", ""))
        assert (one["dilution"] or 1) == float(planned.get("dilution") or 1)


@pytest.mark.parametrize("typed", [False, True])
@pytest.mark.parametrize(
    ("guideline", "checks"),
    [
        ("alladio-2020", {"accuracy.intraday", "qc.bias", "matrix_effect", "recovery", "selectivity", "carryover"}),
        ("ich-m10", {"design", "qc.bias", "matrix_effect", "selectivity", "carryover", "stability", "dilution"}),
        ("asb-036", {"design", "qc.bias", "matrix_effect", "stability", "dilution"}),
        ("sante-2021", {"design", "qc.bias", "matrix_effect", "selectivity", "uncertainty"}),
        ("eurachem", {"calibration.fit"}),
    ],
)
def test_plan_then_run_passes_for_every_preset(cli, plan, tmp_path, guideline, checks, typed):
    rows = plan(f"guideline: {guideline}\n{LEVELS}")
    export(tmp_path, rows, typed)
    assert_understood(cli, rows)
    run = cli("run", "study.yaml", "--json", "--reports", "json")
    assert run.code == 0
    assert {check["verdict"] for check in run.json["analytes"][0]["checks"] if check["id"] in checks} == {"pass"}


@pytest.mark.parametrize(
    ("spec", "names"),
    [
        (LEVELS + 'samples: [{match: "CAL{level}_{replicate}", role: calibrator}]', ["CAL1_1", "CAL6_3"]),
        (LEVELS + 'samples: [{match: "*_K{level}_{replicate}", role: calibrator}]', ["D1_K1_1", "D3_K6_3"]),
        (LEVELS + 'samples: [{match: "Std {nominal} ppb*", role: calibrator}]', ["Std 125 ppb_D2_R3"]),
        (
            LEVELS + 'samples: [{match: "QC low*", role: qc, nominal: 6}, {match: "MB", role: blank}]',
            ["QC low_D1_R2", "MB"],
        ),
        (LEVELS + 'samples: [{match: "FT*", role: stability, condition: thawed, nominal: 8}]', ["FT_D3_R1"]),
        (LEVELS + 'samples: [{match: "x{dilution} r{replicate}", role: dilution, nominal: 900}]', ["x10 r5"]),
        (LEVELS + 'samples: [{match: "near LOD*", role: lod_check}]', ["near LOD_D3_R3"]),
        (LEVELS + 'guideline: ich-m10\nsamples: [{match: "QC*", role: qc}]', ["QC_L1_D1_R1", "QC_L6_LOT6_D1_R3"]),
        ("levels: {A: 0.5, B: 1, C: 2}\nqc_levels: {QC low: 0.7, QC high: 1.8}", ["CAL_A_D1_R1"]),
        ("levels: {0.5: 0.5, 10: 10, 20: 20}\nplan: {dilutions: [2.5], stability: 4 °C}", ["CAL_L10_D1_R1"]),
    ],
)
def test_names_follow_the_specs_patterns_and_are_recognised(cli, plan, tmp_path, spec, names):
    rows = plan(spec)
    assert set(names) <= {row["sample"] for row in rows}
    export(tmp_path, rows)
    assert_understood(cli, rows)


def test_the_design_sets_the_counts_and_a_blank_follows_each_top_level(plan):
    rows = plan(LEVELS + "design: {days: 2, replicates: 4, qc_replicates: 5}\nqc_levels: [6, 100]")
    counts = Counter(row["role"] for row in rows)
    assert (counts["calibrator"], counts["carryover"], counts["qc"]) == (2 * 4 * 6, 2 * 4, 2 * 5 * 2)
    after_top = [
        rows[at + 1]["role"] for at, row in enumerate(rows) if (row["role"], row["level"]) == ("calibrator", "6")
    ]
    assert after_top == ["carryover"] * 8
    assert len({row["sample"] for row in rows}) == len(rows)


def test_the_least_design_enlarges_the_plan_and_says_so(plan):
    rows = plan("guideline: asb-036\ndesign: {days: 3, qc_replicates: 2}\nlevels: [1, 2, 5, 10, 20]")
    assert Counter(row["day"] for row in rows if row["role"] == "qc") == dict.fromkeys("12345", 3 * 3)
    assert "The design has 3 days, and asb-036 needs 5" in plan.warnings
    assert "5 calibration levels, and asb-036 needs 6" in plan.warnings


def test_a_dilution_starts_above_the_range_and_ends_inside(plan):
    rows = plan(LEVELS + "plan: {dilutions: [2, 50]}")
    diluted = {(float(row["nominal"]), float(row["dilution"])) for row in rows if row["role"] == "dilution"}
    assert len(diluted) == 2
    assert all(nominal > 125 >= nominal / factor >= 2 for nominal, factor in diluted)


def test_the_spec_can_strike_the_presets_experiments(plan):
    rows = plan(LEVELS + "guideline: ich-m10\nplan: {stability: [], dilutions: [], lots: 7}")
    assert not {"stability", "dilution"} & {row["role"] for row in rows}
    assert {row["lot"] for row in rows} == {"", *"1234567"}


def test_analytes_with_their_own_levels_get_labels_and_no_nominal(plan):
    rows = plan("levels: {a: [1, 2, 3], b: [10, 20, 30]}\nanalytes: {X: {levels: a}, Y: {levels: b}}")
    assert "nominal" not in rows[0]
    assert {row["level"] for row in rows if row["role"] == "calibrator"} == {"1", "2", "3"}


def test_rules_that_would_misread_the_names_get_lines_to_put_first(cli, plan, tmp_path):
    plan(LEVELS + 'samples: [{match: "*", role: ignore}]')
    lines = plan.warnings.partition("before them: ")[2].removesuffix(".")
    rows = plan(f'{LEVELS}samples: [{lines}, {{match: "*", role: ignore}}]')
    assert "misread" not in plan.warnings
    export(tmp_path, rows)
    assert_understood(cli, rows)


def test_the_plan_with_areas_typed_into_it_is_valid_data(cli, plan, tmp_path):
    rows = plan(LEVELS + "guideline: ich-m10")
    with (tmp_path / "peaks.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0], "Caffeine"])
        writer.writeheader()
        writer.writerows(
            row | {"Caffeine": 1000 * float(row["nominal"] or 0) / float(row["dilution"] or 1)} for row in rows
        )
    assert_understood(cli, rows)


@pytest.mark.parametrize("name", ["CAL_5_D1_R1", "CAL_L1", "my CAL_L1_D1_R1", "DIL_L1_D1_R1", "QC_L1_D1_R1_old"])
def test_other_peoples_names_are_not_taken_for_standard_ones(name):
    assert facts_in_name(name, []) == {}


def test_an_exports_own_columns_come_before_a_standard_name(cli, tmp_path):
    peaks = "sample,role,day,nominal,compound,area\nQC_L1_D1_R1,qc,7,6,X,5\nCAL_L1_D1_R1,ignore,7,,X,1\n"
    (tmp_path / "peaks.csv").write_text(peaks)
    (tmp_path / "study.yaml").write_text(LEVELS + "data: peaks.csv")
    seen = cli("check", "study.yaml", "--json").json["injections"]
    assert [(one["role"], one["day"], one["nominals"]) for one in seen] == [("qc", 7, [6]), ("ignore", 7, [])]


@pytest.mark.parametrize(
    ("spec", "words"), [("unit: ng/mL", "levels:"), (LEVELS + "design: {days: 1000, replicates: 1000}", "20,000")]
)
def test_refusals(cli, tmp_path, spec, words):
    (tmp_path / "study.yaml").write_text(spec)
    refused = cli("plan", "study.yaml", "-o", "plan.csv")
    assert refused.code == 2
    assert words in refused.stderr
    assert not (tmp_path / "plan.csv").exists()


def test_a_file_is_replaced_only_when_asked(cli, tmp_path):
    (tmp_path / "study.yaml").write_text(LEVELS)
    (tmp_path / "plan.csv").write_text("my notes")
    assert cli("plan", "study.yaml", "-o", "plan.csv").code == 2
    assert (tmp_path / "plan.csv").read_text() == "my notes"
    assert cli("plan", "study.yaml", "-o", "study.yaml", "--force").code == 2
    assert cli("plan", "study.yaml", "-o", "plan.csv", "--force").code == 0
    assert (tmp_path / "plan.csv").read_text().startswith("sample,role,day,level,replicate")
