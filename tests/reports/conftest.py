import json

import pytest

from tests.reports.reading import page_of, rendered, workbook_of
from tests.reports.simulated_study import result_of
from valcli.reports.validation.report import validation_report


@pytest.fixture(scope="session")
def report(tmp_path_factory):
    """Of the simulated study, with every check in force."""
    limits = {"horrat": 2, "profile": 30, "uncertainty": 50, "resolution": 1.5}
    return validation_report(result_of(tmp_path_factory.mktemp("study"), acceptance=limits))


@pytest.fixture(scope="session")
def data(report):
    return json.loads(rendered(report, "json"))


@pytest.fixture(scope="session")
def book(report):
    return workbook_of(report, data_only=True)


@pytest.fixture(scope="session")
def page(report):
    return page_of(report)
