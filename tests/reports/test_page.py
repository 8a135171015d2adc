import re
from xml.etree import ElementTree

import pytest

from tests.reports.reading import AWKWARD_TEXTS, page_of, rendered
from tests.reports.sample_report import everything, report_of
from valcli.reports.plots import Axis, Line, Plot, Points


def drawn(plot):
    return ElementTree.fromstring(re.search("<svg.*</svg>", rendered(report_of(plot), "html").decode())[0])


def test_the_page_needs_no_network():
    page = page_of(everything())
    assert not {"img", "iframe"} & {tag for tag, _ in page.elements}
    assert not page.values("src")
    assert set(page.values("href")) <= {"data:,", *(f"#{name}" for name in page.values("id"))}
    assert not re.search(rb"url\(|@import|https?:", rendered(everything(), "html"))


def test_a_plot_with_no_data_is_left_out():
    assert page_of(everything()).plots == {"details": ["Caffeine: curve", "Budget", "Effect", "Surface"]}


def test_a_table_shows_units_sides_of_limits_and_reasons():
    text = page_of(everything()).text
    assert "Bias (%) Verdict Caffeine 2.5 2.876 +15.04 FAIL" in text
    assert "n/a [1] not run [1] No peak was found." in text


@pytest.mark.parametrize("text", AWKWARD_TEXTS)
def test_users_text_stays_text(text):
    plain, page = page_of(everything()), page_of(everything(text))
    assert text in page.sections["details"]
    assert [tag for tag, _ in page.elements if tag != "text"] == [tag for tag, _ in plain.elements if tag != "text"]


@pytest.mark.parametrize(("log", "x"), [(False, [0, 20, 100]), (True, [1, 10, 100])])
def test_points_lie_at_their_ticks(log, x):
    svg = drawn(Plot("Line", Axis("x", log=log), Axis("y"), [Line(x, [-3, -1, -2])]))
    ticks = {text.text: (int(text.get("x")), int(text.get("y"))) for text in svg.iter("text")}
    places = [int(number) for number in svg.find("path[@class='line']").get("d")[1:].split()]
    assert places[::2] == [ticks[str(value)][0] for value in x]
    assert places[1::2] == pytest.approx([ticks[value][1] for value in ("-3", "-1", "-2")], abs=8)


@pytest.mark.parametrize("y", [[0.0, 0.0], [5.0, 5.0], [1e-300, 2e-300], [-1e100, 1e100], [1.0, float("inf")]])
def test_odd_values_still_give_an_axis(y):
    assert len(drawn(Plot("Odd", Axis("x"), Axis("y"), [Points([1, 2], y)])).findall("g[@class='end']/text")) >= 2
