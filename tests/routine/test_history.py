"""Earlier runs feed the control charts and nothing else; and the rules of Westgard."""

import json

import pytest

from tests.routine.runs import LINE, exact, qc, quantified, study_rows, unknown
from tests.studies import changed, without, write_rows, write_study
from valcli import InputError, write_reports


def a_run(recovery, slope=1.0, calibrated=True, **cells):
    rows = [*(exact(days=1, replicates=1) if calibrated else []), qc(recovery), unknown(3000, day=1)]
    return changed(rows, {}, area=lambda area: area * slope, **cells)


def with_history(folder, today, earlier, **spec):
    for name, rows in earlier.items():
        write_rows(folder / name, rows)
    return quantified(folder, today, options={"history": [folder / name for name in earlier]}, **spec)


def recoveries(result):
    [chart] = result.analytes[0].control_charts
    return [4 * point.value for point in chart.points]


@pytest.mark.parametrize("calibration", [LINE, LINE | {"scope": "pooled"}])
@pytest.mark.parametrize("dropped", [(), ("day", "replicate")])
def test_each_earlier_export_is_read_as_it_would_be_alone(tmp_path, calibration, dropped):
    earlier = {
        "a.csv": a_run(90, 2),
        "b.csv": a_run(95, calibrated=False),
        "c.csv": a_run(50, 3),
        "d.csv": a_run(105, calibrated=False),
    }
    earlier = {name: without(rows, *dropped) for name, rows in earlier.items()}
    earlier["e.csv"] = a_run(98, 4) + a_run(102, 4, calibrated=False, day=2)
    result = with_history(tmp_path, a_run(100), earlier, calibration=calibration)
    assert recoveries(result) == pytest.approx([90, 95, 50, 105, 98, 102, 100])


def test_the_history_changes_no_result_and_no_verdict(tmp_path):
    alone = quantified(tmp_path, a_run(100))
    result = with_history(tmp_path, a_run(100), {"a.csv": a_run(50, 2)})
    assert (result.status, result.results, result.injections) == ("pass", alone.results, alone.injections)
    assert (result.analytes[0].runs, result.warnings) == (alone.analytes[0].runs, [])


def test_points_are_in_the_order_of_their_dates(tmp_path):
    earlier = {"a.csv": a_run(104, day="2026-03-09"), "b.csv": a_run(96, day="2026-03-02")}
    [chart] = with_history(tmp_path, a_run(100, day="2026-03-16"), earlier).analytes[0].control_charts
    assert [(point.date, point.earlier) for point in chart.points] == [
        ("2026-03-02", True),
        ("2026-03-09", True),
        ("2026-03-16", False),
    ]


def test_a_result_serves_as_its_export_does_and_nothing_counts_twice(tmp_path):
    write_reports(quantified(tmp_path, {"a.csv": a_run(90)}), tmp_path / "a-results", reports="json")
    for history in (["a-results"], ["a-results/report.json", "a.csv"], ["*.csv"]):
        options = {"history": [tmp_path / name.replace("*", "[ar]*") for name in history]}
        assert recoveries(quantified(tmp_path, a_run(100), options=options)) == pytest.approx([90, 100])


def test_an_export_of_the_year_may_hold_today_too(tmp_path):
    today = a_run(100, day="2026-03-16")
    result = with_history(tmp_path, today, {"year.csv": a_run(96, day="2026-03-02") + today})
    assert recoveries(result) == pytest.approx([96, 100])


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("absent.csv", None),
        ("empty.csv", ""),
        ("prose.txt", "Dear colleague"),
        ("other.csv", "sample,role,nominal,compound,area\nQC,qc,5,Z,1\nQC2,qc,5,Z,1\n"),
        ("single.csv", "sample,role,nominal,compound,area\nQC,qc,5,Z,1\n"),
        ("cut.json", '{"format": 1, "results": ['),
        ("study.json", '{"format": 1, "analytes": []}'),
        ("damaged.json", json.dumps({"format": 1, "inputs": [{"sha256": "0"}], "injections": [], "results": [{}]})),
    ],
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, name, content):
    if content is not None:
        (tmp_path / name).write_text(content)
    write_rows(tmp_path / "sound.csv", a_run(95))
    with pytest.raises(InputError) as raised:
        quantified(tmp_path, a_run(100), options={"history": [tmp_path / "sound.csv", tmp_path / name]})
    assert raised.value.file == str(tmp_path / name)


def test_the_option_takes_every_file_that_follows_it_and_an_error_touches_no_report(tmp_path, cli):
    spec = write_study(tmp_path, study_rows(), calibration=LINE)
    for name, recovery in (("today", 100), ("a", 90), ("b", 110)):
        write_rows(tmp_path / f"{name}.csv", a_run(recovery))
    command = ["quantify", spec, tmp_path / "today.csv", "--history", tmp_path / "a.csv", tmp_path / "b.csv"]
    assert cli(*command, "-o", tmp_path / "out", "--reports", "json").code == 0
    written = (tmp_path / "out" / "report.json").read_bytes()
    assert [len(json.loads(written)[key]) for key in ("inputs", "history_inputs", "results")] == [1, 2, 2]
    assert cli(*command, tmp_path / "absent.csv", "-o", tmp_path / "out", "--reports", "json").code == 2
    assert (tmp_path / "out" / "report.json").read_bytes() == written


@pytest.mark.parametrize(
    ("runs", "rules"),
    [
        ([[2.9], [0], [-3.1]], ["1-3s"]),
        ([[2.1], [2.1]], ["2-2s"]),
        ([[2.1], [-2.1]], []),
        ([[2.1, -2.1]], ["R-4s"]),
        ([[2.1, 2.1]], ["2-2s"]),
        ([[-1.1]] * 3, []),
        ([[-1.1]] * 4, ["4-1s"]),
        ([[-0.1], *[[0.1]] * 9], []),
        ([[0.1]] * 10, ["10-x"]),
    ],
)
def test_the_rules_of_westgard(tmp_path, runs, rules):
    """Each run has a QC at 25, so many s from the centre, and may have one at 125."""
    charts = quantified(tmp_path, [qc(100), qc(100, 125)]).analytes[0].control_charts
    rows = [
        qc(100 * (chart.centre + z * chart.sd) / chart.nominal, chart.nominal, day)
        for day, run in enumerate(runs, 1)
        for chart, z in zip(charts, run, strict=False)
    ]
    *others, last = [point for chart in quantified(tmp_path, rows).analytes[0].control_charts for point in chart.points]
    assert (last.rules, [point.rules for point in others]) == (rules, [[]] * len(others))
