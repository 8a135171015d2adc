"""ChemStation's `.D` folders."""

import shutil
from pathlib import Path

import pytest

from valcli.errors import InputError
from valcli.readers.files import read_peak_table
from valcli.readers.peak_table import ReadOptions
from valcli.text import decode

SAMPLES = Path(__file__).parent / "samples"


def run_folder(folder, reports):
    folder.mkdir()
    (folder / "data.ms").write_bytes(b"\x00\x01")
    (folder / "audit.txt").write_bytes(b"\x00\x81\x00\x00")
    for name, sample in reports.items():
        shutil.copy(SAMPLES / f"chemstation-{sample}", folder / name)
    return folder


def files_read(folder, **options):
    return [Path(source.file).name for source in read_peak_table(folder, ReadOptions(**options)).inputs]


def test_the_report_that_tells_most_is_read_unless_a_format_is_named(tmp_path):
    reports = {"RESULTS.CSV": "results.csv", "rteres.txt": "areapct.txt", "EPATEMP.TXT": "quant.txt"}
    run = run_folder(tmp_path / "a.D", {**reports, "old.txt": "quant.txt"})
    assert files_read(run) == ["EPATEMP.TXT"]
    assert files_read(run, format="chemstation-results-csv") == ["RESULTS.CSV"]


def test_a_sequence_gives_an_injection_for_each_run_and_names_those_without_a_report(tmp_path):
    for name in ("a.D", "b.d", "renamed"):
        report = run_folder(tmp_path / name, {"Mine.TXT": "report.txt"}) / "Mine.TXT"
        report.write_text(decode(report.read_bytes(), name).replace("Brandy 12", name), encoding="utf-8")
    run_folder(tmp_path / "c.D", {})
    run_folder(tmp_path / "method.M", {})
    table = read_peak_table(tmp_path)
    assert set(table.injection_number) == {0, 1, 2}
    assert [warning.endswith("no report was found in c.D.") for warning in table.warnings] == [True]


def test_reports_of_different_kinds_get_a_warning(tmp_path):
    run_folder(tmp_path / "a.D", {"epatemp.txt": "quant.txt"})
    run_folder(tmp_path / "b.D", {"rteres.txt": "areapct.txt"})
    assert "different kinds" in read_peak_table(tmp_path).warnings[0]


@pytest.mark.parametrize(
    ("reports", "message"),
    [({}, "no ChemStation report"), ({"new.txt": "report.txt", "old.txt": "report.txt"}, "new.txt, old.txt")],
)
def test_a_run_needs_one_report(tmp_path, reports, message):
    with pytest.raises(InputError, match=message):
        read_peak_table(run_folder(tmp_path / "a.D", reports))
