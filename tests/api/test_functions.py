import inspect
import typing
from pathlib import Path

import pytest

import valcli
from tests.studies import beside, spiked, write_study

PROJECT = Path(__file__).parents[2]
SPECS, DATA = PROJECT / "specs", PROJECT / "sample_data"


@pytest.mark.parametrize("name", sorted(set(valcli.__all__) - {"InputError"}))
def test_each_function_is_typed_and_documented(name):
    function = getattr(valcli, name)
    assert typing.get_type_hints(function).keys() == {*inspect.signature(function).parameters, "return"}
    assert function.__doc__
    assert f"`{name}(" in (PROJECT / "docs" / "python.md").read_text(encoding="utf-8")


def test_run_gives_what_the_command_gives_and_writes_nothing(cli, tmp_path):
    rows = spiked()
    spec = write_study(tmp_path, rows + beside(rows, "B"))
    result = valcli.run(str(spec), analytes="B")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["peaks.csv", "study.yaml"]
    (written,) = valcli.write_reports(result, "out", reports="json")
    assert valcli.load_result(written) == cli("run", spec, "--json", "--analyte", "B").json


def test_tables_hold_the_published_figures():
    tables = valcli.tables(valcli.run(SPECS / "brevik.yaml"))
    lods = tables["analytes"].set_index("name")["detection.lod"]
    assert lods[:4].round(2).tolist() == [2.70, 1.81, 1.01, 1.50]  # from the data of Brevik's Table 20
    assert len(tables["levels"]) == 5 * 4
    assert list(tables["levels.days"].columns[:3]) == ["analyte", "nominal", "day"]
    assert tables["checks"].query("verdict == 'fail'").analyte.unique().tolist() == ["9-OHPHN"]


@pytest.mark.parametrize(
    ("job", "arguments", "table"),
    [
        ("quantify", [SPECS / "brevik.yaml", DATA / "routine" / "brevik-samples.csv"], "results"),
        ("compare_standards", [SPECS / "standards.yaml"], "analytes"),
        ("design_experiment", [SPECS / "doe-screening.yaml"], "runs"),
        ("fit_experiment", [SPECS / "doe-surface.yaml"], "terms"),
    ],
)
def test_every_job_has_tables_and_reports(tmp_path, job, arguments, table):
    result = getattr(valcli, job)(*arguments)
    assert len(valcli.tables(result)[table]) == len(getattr(result, table)) > 1
    assert [path.name for path in valcli.write_reports(result, tmp_path)] == [
        "report.xlsx",
        "report.json",
        "report.html",
    ]


def test_read_peaks(tmp_path):
    (tmp_path / "a.csv").write_text("Sample;Spiked;Compound;Area\nCAL1;0,5;A;<LOD\n", encoding="utf-8")
    with pytest.warns(UserWarning, match="not detected"):
        peaks = valcli.read_peaks(tmp_path / "*.csv", columns={"nominal": "Spiked"})
    assert (peaks.nominal.tolist(), peaks.area.isna().tolist(), peaks.area.dtype) == ([0.5], [True], float)
    with pytest.raises(TypeError, match="decimals"):
        valcli.read_peaks(tmp_path / "a.csv", decimals=",")


@pytest.mark.parametrize(
    ("content", "cause"),
    [('{"format": 2}', "newer valcli"), ('{"format": 1, "anal', "not whole JSON"), ("[]", "not a result")],
)
def test_a_file_that_is_no_result_is_refused(tmp_path, content, cause):
    (tmp_path / "report.json").write_text(content)
    with pytest.raises(valcli.InputError, match=cause):
        valcli.load_result(tmp_path / "report.json")
