"""The workbook's formulas: LibreOffice must come to valcli's concentrations."""

import io
import re
import zipfile

import openpyxl
import pytest

from tests import studies
from tests.reports.programs import recalculated
from tests.reports.reading import cells_of, rendered, rows_of
from tests.studies import changed, spiked
from valcli.pipeline.validation.validate import validate
from valcli.reports.validation.report import validation_report
from valcli.stats.models import MODELS

FOUND, NET = "Found (ng/mL)", "Found with background (ng/mL)"


def peaks(compound="A"):
    """Days that differ in slope, so that a formula on the wrong day's curve is far off."""
    rows = spiked(compound=compound, signal=lambda x: 30 + 100 * x - 0.1 * x * x)
    return studies.with_day_effects(rows + spiked("qc", (3, 40), compound=compound), (0.9, 1, 1.15))


def twice_injected():
    first = [row | {"injection": f"{row['sample']}-{row['day']}a"} for row in peaks()]
    return first + [row | {"injection": row["injection"] + "b", "area": row["area"] * 1.03} for row in first]


def lacking_a_curve():
    """A has no calibrators on day 1, so its curves are numbered otherwise than those of B."""
    return [row for row in peaks() if (row["role"], row["day"]) != ("calibrator", 1)] + peaks("B")


BLANKS = [{"sample": "blank", "role": "blank", "day": day, "compound": "A", "area": 60 + 9 * day} for day in (1, 2, 3)]
BAD = {"sample": "calibrator3_1", "day": 2}
STUDIES = {
    **{model.name: (peaks(), {"calibration": {"model": model.name}}) for model in MODELS},
    "pooled": (peaks(), {"calibration": {"scope": "pooled"}}),
    "no-curve-on-a-day": (lacking_a_curve(), {}),
    "exported": (changed(peaks(), {"role": "qc", "day": 2}, area=None, concentration=7.5), {}),
    "repeats": (twice_injected(), {}),
    "background": (peaks() + BLANKS, {"background": "blanks"}),
    "rejected": (changed(peaks(), BAD, area=lambda area: 2 * area), {"calibration": {"reject": True}}),
    "excluded": (peaks(), {"exclude": [BAD | {"reason": "=1+1"}]}),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return {
        name: validate(studies.studied(tmp_path_factory.mktemp(name), rows, **spec))
        for name, (rows, spec) in STUDIES.items()
    }


@pytest.fixture(scope="module")
def workbooks(results):
    return {name: rendered(validation_report(result), "xlsx") for name, result in results.items()}


def injections(workbook, **options):
    return openpyxl.load_workbook(io.BytesIO(workbook), **options)["Injections"]


def with_wrong_stored_results(workbook, path):
    """A program that does not recalculate will show -1."""
    with zipfile.ZipFile(io.BytesIO(workbook)) as source, zipfile.ZipFile(path, "w") as target:
        for part in source.namelist():
            target.writestr(part, re.sub(rb"</f><v>[^<]*", b"</f><v>-1", source.read(part)))
    return path


def concentrations(result):
    return [value if value == value else None for each in result.analytes for value in each.points.found.tolist()]


def test_libreoffice_comes_to_the_same_concentrations(results, workbooks, tmp_path):
    files = [with_wrong_stored_results(workbook, tmp_path / f"{name}.xlsx") for name, workbook in workbooks.items()]
    books = dict(zip(workbooks, recalculated(files, tmp_path), strict=True))
    for name, book in books.items():
        found = [row[FOUND] for row in rows_of(book["Injections"])]
        expected = [value and pytest.approx(value, rel=1e-11) for value in concentrations(results[name])]
        assert found == expected, name
    net = [row[NET] for row in rows_of(books["background"]["Injections"]) if row["Role"] == "qc"]
    points = results["background"].analytes[0].points
    assert net == pytest.approx([final for final, role in zip(points.result, points.role, strict=True) if role == "qc"])


@pytest.mark.parametrize("name", STUDIES)
def test_each_concentration_off_a_curve_is_a_formula_that_holds_its_result(results, workbooks, name):
    stored = [row[FOUND] for row in rows_of(injections(workbooks[name], data_only=True))]
    assert stored == concentrations(results[name])
    for row in cells_of(injections(workbooks[name])):
        assert (row[FOUND].data_type == "f") == (row["Curve"].value not in (None, "exported"))
        assert {heading for heading, cell in row.items() if cell.data_type == "f"} <= {FOUND, NET}


@pytest.mark.parametrize(
    ("name", "of_qcs"),
    [
        ("linear", ["day 1", "day 2", "day 3"]),
        ("pooled", ["all runs"] * 3),
        ("no-curve-on-a-day", ["all runs", "day 2", "day 3"]),
        ("exported", ["day 1", "exported", "day 3"]),
    ],
)
def test_each_row_names_its_curve(workbooks, name, of_qcs):
    rows = [row for row in rows_of(injections(workbooks[name])) if row["Analyte"] == "A"]
    assert {row["Curve"] for row in rows if row["Role"] == "calibrator"} == {"all runs"}
    assert {(row["Day"], row["Curve"]) for row in rows if row["Role"] == "qc"} == set(enumerate(of_qcs, 1))


def test_the_curves_cannot_be_sorted_away_from_their_formulas(workbooks):
    assert openpyxl.load_workbook(io.BytesIO(workbooks["linear"]))["Curves of the runs"].auto_filter.ref is None


def test_times_and_ion_ratios_stand_with_their_injections(tmp_path):
    rows = [
        row | {"acquired": f"2026-03-0{row['day']}T09:{at % 60:02}:00", "ion_ratio_1": 50 + at, "ion_ratio_2": 9.5}
        for at, row in enumerate(spiked())
    ]
    report = validation_report(validate(studies.studied(tmp_path, rows)))
    listed = rows_of(injections(rendered(report, "xlsx")))
    assert [(row["Acquired"], row["Ion ratio 1"], row["Ion ratio 2"]) for row in listed] == [
        (row["acquired"].replace("T", " "), row["ion_ratio_1"], 9.5) for row in rows
    ]
