"""The page in a real browser."""

import re

import pytest

from tests.reports.programs import printed_pages, seen_in_browser
from tests.reports.reading import rendered
from valcli.reports.document import Bullets, Report, Section
from valcli.reports.parts import APPROVAL

HELPERS = """
const visible = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.offsetHeight);
const texts = (selector) => visible(selector).map((element) => element.firstChild.textContent.trim());
const names = () => [texts(".matrix td a"), texts(".squares tbody th"), texts(".item h2")];
"""
READER = """
seen.all = names();
seen.tooWide = document.documentElement.scrollWidth > innerWidth;
seen.drawn = [...document.querySelectorAll("figure > svg")].filter((svg) => svg.getBBox().width > 600).length;
seen.searchBoxes = visible("input[type=search]").length > 0;
visible(".filter")[0].click();
seen.filtered = names();
visible(".matrix td a")[0].click();
seen.reached = document.querySelector(":target h2").firstChild.data.trim();
seen.fetched = performance.getEntriesByType("resource").length;
"""
SORTER = """
const block = [...document.querySelectorAll(".table")].find((each) => each.textContent.includes("Largest U"));
const headings = [...block.querySelectorAll("th")];
const column = (at) => [...block.querySelector("tbody").rows].filter((row) => row.offsetHeight)
  .map((row) => row.cells[at].textContent.trim());
const click = (at) => (headings[at].click(), column(at));
seen.names = [click(0), click(0), click(0)];
seen.loq = click(headings.findIndex((heading) => heading.textContent.startsWith("LOQ")));
click(0);
seen.verdicts = click(1);
const box = block.querySelector("input");
seen.searched = ["b PASS", "no such thing", ""].map((words) => {
  box.value = words;
  box.dispatchEvent(new Event("input"));
  return [column(0), block.querySelector("output").value];
});
"""
POINTER = """
function under(element) {
  element.scrollIntoView({ block: "center" });
  const box = element.getBoundingClientRect();
  return document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
}
seen.hollow = visible("#analyte-1 figure").flatMap((figure) => [...figure.querySelectorAll("g.hollow path")].map(
  (point) => [figure.firstChild.textContent, under(point).querySelector("title").textContent]));
const square = under([...document.querySelectorAll(".squares tbody td")].find((cell) => cell.textContent === "+"));
square.dispatchEvent(new MouseEvent("mouseover", { bubbles: true }));
seen.square = square.title;
"""


@pytest.mark.parametrize("with_script", [True, False])
def test_a_reader_filters_the_failures_and_follows_a_link(report, tmp_path, with_script):
    page = rendered(report, "html")
    page = page if with_script else re.sub(rb"<script>.*</script>", b"", page, flags=re.DOTALL)
    seen = seen_in_browser(page, HELPERS + READER, tmp_path)
    matrix, grid, sections = seen.pop("all")
    assert matrix == grid[:3] == ["Biased", "Sound", "Bent"]
    assert sections == ["Sound", "Bent", "Biased"]
    assert {name for names in seen.pop("filtered") for name in names} == {"Biased"}
    assert seen == {"tooWide": False, "drawn": 33, "searchBoxes": with_script, "reached": "Biased", "fetched": 0}


def test_a_reader_sorts_and_searches_a_table(report, tmp_path):
    assert seen_in_browser(rendered(report, "html"), SORTER, tmp_path) == {
        "names": [["Bent", "Biased", "Sound"], ["Sound", "Biased", "Bent"], ["Biased", "Sound", "Bent"]],
        "loq": ["2", "2", "25"],
        "verdicts": ["FAIL", "pass", "pass"],
        "searched": [[["Bent"], "1 of 3 rows"], [[], "0 of 3 rows"], [["Biased", "Sound", "Bent"], ""]],
    }


def test_the_pointer_names_points_and_squares(report, tmp_path):
    seen = seen_in_browser(rendered(report, "html"), HELPERS + POINTER, tmp_path)
    assert [plot for plot, _ in seen["hollow"]] == [
        "Calibration curve",
        "Low end of the curve",
        "Standardised residuals",
        "Back-calculation error",
        "Internal standard along the sequence",
    ]
    assert {name for _, name in seen["hollow"]} == {"calibrator 10 #2 (day 2, replicate 2): excluded: the vial ran dry"}
    assert re.fullmatch(r"Biased, qc 2 #1 \(day 1\): \+\d\d%", seen["square"])


def test_the_signatures_never_print_alone(tmp_path):
    """Each part is a line longer than the last, so that some end just where their page does."""

    def sections():
        for lines in range(44, 62):
            yield Section("Part", [Bullets(["A finding."] * lines)], verdict="pass")
            yield Section("Methods", [Bullets(["How it was done."] * 2)])
            yield APPROVAL

    report = Report("Caffeine", "Report", "fail", {}, list, sections)
    style = b"<style>.item + section { break-before: auto !important }"
    pages = printed_pages(rendered(report, "html").replace(b"<style>", style), tmp_path)
    signed = [page for page in pages if "Signature" in page]
    assert len(signed) == 18 < len(pages)
    assert all("How it was done" in page and "Report: Caffeine" in page and "FAIL" in page for page in signed)
