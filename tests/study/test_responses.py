"""Which peak is the analyte's, and what its response is."""

import numpy as np
import pytest

from tests.studies import studied
from valcli.errors import InputError


def row(compound, sample="a", **cells):
    return {"sample": sample, "role": "calibrator", "nominal": 1, "compound": compound} | cells


def responses(folder, rows, **spec):
    return studied(folder, rows, **spec).targets.panel([0]).response[0]


EXPORT = [
    row("A", area=60, height=8, response=0.5, internal_standard="Own", is_area=120),
    row("Own", area=120, height=32),
    row("Other", area=20, height=1),
]


@pytest.mark.parametrize(
    ("spec", "response"),
    [
        ({}, 0.5),
        ({"internal_standard": "other"}, 3),
        ({"internal_standard": "none"}, 60),
        ({"measure": "height"}, 0.25),
    ],
)
def test_the_spec_comes_before_the_exports_own_standard(tmp_path, spec, response):
    assert responses(tmp_path, EXPORT, analytes=["A"], **spec) == [response]


def test_a_response_is_taken_as_it_is_where_there_are_no_areas(tmp_path):
    files = {"areas.csv": [row("A", area=6), row("IS", area=3)], "ratios.csv": [row("A", "b", response=7)]}
    assert responses(tmp_path, files, internal_standard="IS").tolist() == [2, 7]


def test_the_internal_standard_may_be_in_a_file_of_its_own(tmp_path):
    files = {"a.csv": [row("A", area=6), row("A", "b", area=8)], "is.csv": [row("IS", "b", area=2), row("IS", area=3)]}
    assert responses(tmp_path, files, internal_standard="IS").tolist() == [2, 4]


@pytest.mark.parametrize("standard", [[row("IS", "b", area=0)], [row("IS", "b", area="N.D.")], []])
def test_a_missing_internal_standard_leaves_no_response(tmp_path, standard):
    rows = [row("A", area=6), row("IS", area=3), row("A", "b", area=8), *standard]
    peaks = studied(tmp_path, rows, internal_standard="IS").targets.peaks
    np.testing.assert_equal(peaks.response, [2, np.nan])
    assert peaks.no_standard.tolist() == [False, True]


def test_an_area_of_zero_is_no_peak_when_spiked_and_a_value_in_a_blank(tmp_path):
    rows = [row("A", area=0), row("A", "b", area=0, role="blank"), row("A", "c", area=0, nominal=0)]
    np.testing.assert_equal(responses(tmp_path, rows), [np.nan, 0, 0])


def test_standards_and_surrogates_are_no_analytes(tmp_path):
    rows = [*EXPORT, row("S", area=1), row("B", area=1)]
    study = studied(tmp_path, rows, internal_standard="Other", surrogate={"compound": "S", "nominal": 1})
    assert [analyte.name for analyte in study.targets.analytes] == ["A", "B"]


def test_an_alias_joins_files_that_name_a_compound_differently(tmp_path):
    files = {"1.csv": [row("Androsterone", area=1)], "2.csv": [row("ANDRO", "a", area=2)]}
    study = studied(tmp_path, files, analytes={"Androsterone": {"aliases": ["Andro"]}})
    assert study.targets.peaks.response.tolist() == [1, 2]


def test_a_window_claims_the_largest_unnamed_peak_and_says_so(tmp_path):
    peaks = [("a", 4.1, 10), ("a", 4.2, 30), ("a", 6, 5), ("b", 4.4, 99), ("b", 6, 5), ("c", 4.0, 20), ("c", 6.1, 4)]
    rows = [row("", sample, injection=sample, rt=rt, area=area) for sample, rt, area in peaks]
    study = studied(tmp_path, rows, analytes={"A": {"rt": [4, 4.3]}, "IS": {"rt": [5.9, 6.2]}}, internal_standard="IS")
    (analyte,) = study.targets.analytes
    np.testing.assert_equal(study.targets.peaks.response, [6, np.nan, 5])
    assert analyte.warnings == ["Several peaks fall in the rt window of A; the largest counts: a."]


def test_two_detectors_are_never_mixed(tmp_path):
    rows = [row("A", signal="FID1 A", area=1), row("A", signal="TCD2 B", area=2)]
    with pytest.raises(InputError, match="several signals"):
        studied(tmp_path, rows)
    assert responses(tmp_path, rows, signal="tcd2") == [2]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"analytes": ["Otter"]}, r'(?s)line \d+.*analyte "Otter".*"Other"'),
        ({"internal_standard": "Owm"}, r'(?s)internal standard "Owm".*"Own"'),
        ({"surrogate": {"compound": "Othr", "nominal": 1}}, r'(?s)surrogate "Othr".*"Other"'),
        ({"use_exported_concentrations": True}, "no concentrations"),
        ({"resolution_pairs": [["A", "Othr"]]}, '"Other"'),
    ],
)
def test_what_the_spec_names_must_be_in_the_data(tmp_path, spec, message):
    with pytest.raises(InputError, match=message):
        studied(tmp_path, EXPORT, **spec)


def test_heights_are_not_silently_taken_for_areas(tmp_path):
    with pytest.raises(InputError, match="measure: height"):
        studied(tmp_path, [row("A", height=3)])


@pytest.mark.parametrize("analytes", [{}, {"analytes": ["Area caffeine"]}])
def test_a_spec_may_name_a_compound_by_its_heading(tmp_path, analytes):
    rows = [
        {"sample": f"s{x}", "role": "calibrator", "nominal": x, "Area caffeine": 10 * x, "Area Mirex": 5}
        for x in (1, 2)
    ]
    study = studied(tmp_path, rows, internal_standard="Area Mirex", **analytes)
    assert study.targets.peaks.response.tolist() == [2, 4]
