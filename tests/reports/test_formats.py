import json
from dataclasses import replace
from importlib import metadata

import numpy as np
import pytest

from tests.reports.reading import page_of, rendered
from tests.reports.sample_report import everything
from valcli.errors import InputError
from valcli.reports.provenance import flattened, software
from valcli.reports.saving.report_files import parse_formats


def test_formats_are_read_as_people_type_them():
    assert parse_formats("HTML, .json") == ("json", "html")
    with pytest.raises(InputError, match='Did you mean "xlsx"'):
        parse_formats("xls")


def test_json_is_strict_and_unrounded():
    data = {"values": [0.1 + 0.2, float("nan"), np.float64("inf")], "array": np.arange(2), "name": "α\udc80"}
    read = json.loads(rendered(replace(everything(), data=data), "json"))
    assert (read["values"], read["array"], read["name"]) == ([0.1 + 0.2, None, None], [0, 1], "α\\udc80")


def test_the_versions_are_those_installed():
    assert software()["numpy"] == np.__version__
    assert software()["xlsxwriter"] == metadata.version("xlsxwriter")


def test_source_date_epoch_sets_the_date(monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1000000000")
    assert "2001-09-09 01:46 UTC" in page_of(everything()).text
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "yesterday")
    with pytest.raises(InputError, match="SOURCE_DATE_EPOCH"):
        page_of(everything())


def test_settings_read_as_a_spec_writes_them():
    settings = {"acceptance": {"bias": 20.0, "recovery": [85.0, 115.0], "loq": None}, "data": [{"file": "a.csv"}]}
    assert dict(flattened(settings)) == {
        "acceptance.bias": "20",
        "acceptance.recovery": "[85, 115]",
        "acceptance.loq": "null",
        "data.1": "{file: a.csv}",
    }
