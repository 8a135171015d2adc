"""Where the QCs lie, how large each experiment is, and what is made of one that is absent."""

import pytest

STORAGE = ("bench top", "FT 3 cycles", "long-term", "autosampler 48 h")


def design(bench, guideline, part, more=""):
    checks = bench.judge(guideline, more).checks
    verdicts = {check.verdict for check in checks if (check.id, check.part) == ("design", part)}
    return next((verdict for verdict in ("incomplete", "not_run", "warn", "pass") if verdict in verdicts), None)


@pytest.mark.parametrize(
    ("qcs", "verdict"),
    [
        ((1, 3, 60, 150), "pass"),
        ((1, 3, 100, 200), "pass"),
        ((1, 3, 110, 150), "warn"),
        ((1, 3, 20, 150), "incomplete"),
        ((2, 3, 60, 150), "incomplete"),
        ((1, 3.1, 60, 150), "incomplete"),
        ((1, 3, 60, 149), "incomplete"),
        ((1, 3, 60, 250), "incomplete"),
    ],
)
def test_where_ich_puts_the_qcs(bench, qcs, verdict):
    bench.calibrate()
    for nominal in qcs:
        bench.controls(nominal, [[0] * 5] * 3)
    assert design(bench, "ich-m10", "qc_places") == verdict


@pytest.mark.parametrize(
    ("levels", "count", "verdict"),
    [((3, 150), 3, "pass"), ((3, 150), 2, "incomplete"), ((150,), 6, "incomplete"), ((80, 150), 3, "incomplete")],
)
@pytest.mark.parametrize(
    ("role", "column", "part"), [("qc", "lot", "lot_qcs"), ("stability", "condition", "stability")]
)
def test_lots_and_storage_need_three_of_a_low_and_a_high_qc(bench, role, column, part, levels, count, verdict):
    bench.calibrate()
    for name in "ABCDEF":
        for nominal in levels if name == "F" else (3, 150):
            bench.controls(nominal, [[0] * (count if name == "F" else 3)], role=role, **{column: name})
    assert design(bench, "ich-m10", part) == verdict


@pytest.mark.parametrize(
    ("conditions", "verdict"),
    [
        (STORAGE, "pass"),
        (("RT 6 h", "frozen, 3 thaw cycles", "-80 °C 3 months", "extracts"), "pass"),
        (STORAGE[1:], "not_run"),
        (("extracts at room temperature", *STORAGE[1:]), "not_run"),
        (("freeze-thaw 2 cycles", STORAGE[0], *STORAGE[2:]), "incomplete"),
    ],
)
def test_ich_storage_conditions(bench, conditions, verdict):
    bench.calibrate()
    for condition in conditions:
        bench.controls(3, [[0]], role="stability", condition=condition)
    assert design(bench, "ich-m10", "conditions") == verdict


@pytest.mark.parametrize(
    ("nominal", "by_run", "verdict"), [(500, [5], "pass"), (500, [3, 2], "incomplete"), (200, [5], "incomplete")]
)
def test_five_dilutions_in_one_run_from_above_the_top(bench, nominal, by_run, verdict):
    bench.calibrate()
    bench.controls(nominal, [[0] * count for count in by_run], role="dilution", dilution=10)
    assert design(bench, "ich-m10", "dilution") == verdict


@pytest.mark.parametrize(("guideline", "least"), [("ich-m10", 6), ("asb-036", 10), ("eu-2021-808", 20)])
@pytest.mark.parametrize(("short", "verdict"), [(0, "pass"), (1, "incomplete")])
def test_lots_of_blank_matrix(bench, guideline, least, short, verdict):
    bench.calibrate()
    for lot in range(least - short):
        bench.inject("blank", None, lot=f"P{lot}")
    assert design(bench, guideline, "blank_lots", "unit: ng/g") == verdict


@pytest.mark.parametrize(("lots", "neat", "verdict"), [(10, 6, "pass"), (9, 6, "incomplete"), (10, 5, "incomplete")])
def test_asb_suppression_experiment(bench, lots, neat, verdict):
    bench.calibrate()
    for nominal in (3, 160):
        bench.controls(nominal, [[0] * neat], role="neat")
        for lot in range(lots):
            bench.inject("post_spike", nominal, lot=f"P{lot}")
    assert design(bench, "asb-036", "matrix_sets") == verdict


@pytest.mark.parametrize(("lots", "verdict"), [(9, "warn"), (8, "incomplete")])
def test_asb_suppression_is_on_areas_and_needs_proof_at_the_loq(bench, lots, verdict):
    bench.calibrate()
    bench.controls(3, [[0]], role="neat")
    for lot in range(lots):
        bench.inject("post_spike", 3, -40, lot=f"P{lot}", is_area=600)
        bench.inject("qc", 3, lot=f"P{lot}")
    level = bench.judge("asb-036").matrix[0]
    assert (level.matrix_effect, level.areas.matrix_effect, level.standard_matrix_effect) == pytest.approx(
        (100, 60, 60)
    )
    assert bench.verdict("asb-036", "matrix_effect") == verdict


@pytest.mark.parametrize(
    ("spec", "status", "warns"),
    [("", "pass", True), ("version: 2", "incomplete", False), ("version: 2\nrequire: []", "pass", False)],
)
def test_absent_experiments_warn_in_version_1_and_are_required_in_version_2(bench, spec, status, warns):
    bench.calibrate()
    for nominal in (1, 3, 80, 160):
        bench.controls(nominal, [bench.scatter(2, 5)] * 3)
    result = bench.judge("ich-m10", spec)
    assert result.status == status
    assert (
        any("selectivity, matrix effect, carry-over, stability, dilution" in text for text in result.warnings) == warns
    )


def test_a_haemolysed_lot_is_none_of_the_six(bench):
    bench.calibrate()
    for lot in (*"ABCDE", "Haemolysed 2%", "LIPEMIC"):
        bench.inject("blank", None, lot=lot)
    assert design(bench, "ich-m10", "blank_lots") == "incomplete"
    bench.inject("blank", None, lot="F")
    assert design(bench, "ich-m10", "blank_lots") == "pass"


@pytest.mark.parametrize(
    ("role", "part", "replicates", "most_excluded"),
    [("stability", "stability", 3, 1), ("dilution", "dilution", 5, 2), ("qc", "qcs", 5, 2)],
)
def test_exclusions_must_leave_half_of_the_replicates(bench, role, part, replicates, most_excluded):
    bench.calibrate()
    diluted = role == "dilution"
    for nominal in (500,) if diluted else (160, 80, 1, 3) if role == "qc" else (160, 3):
        bench.controls(nominal, [[0] * replicates] * (3 if role == "qc" else 1), role, dilution=10 if diluted else 1)

    def without(count):
        entries = ", ".join(f"{{sample: {row['sample']}, reason: spilt}}" for row in bench.rows[-count:])
        return design(bench, "ich-m10", part, f"exclude: [{entries}]")

    assert (without(most_excluded), without(most_excluded + 1)) == ("pass", "incomplete")


def test_a_zero_sample_goes_by_its_own_runs_internal_standard(bench):
    bench.calibrate()
    for day in (1, 2, 3):
        bench.inject("blank", None, day=day, is_area=None)
        bench.inject("blank", None, day=day)
    for row in (row for row in bench.rows if row["day"] == 2):
        row.update({signal: row[signal] and 0.3 * row[signal] for signal in ("area", "is_area")})
    assert design(bench, "ich-m10", "run_blanks") == "pass"
