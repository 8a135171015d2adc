import os
import re
import zipfile
from urllib.parse import unquote, urlsplit

import openpyxl
import pytest


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe")
def test_a_study_that_hangs_is_stopped(cli, lab):
    lab.stuck_study("a.yaml")
    outcome = cli("batch", "a.yaml", "--timeout", "0.5", "--json")
    assert outcome.code == 70
    assert re.search(r"stopped after 0.5 seconds.*\n.*--timeout", outcome.json["studies"][0]["message"])


def test_links_lead_to_the_reports_whatever_a_spec_is_called(cli, lab, tmp_path):
    for name in ("#1", "run #2", "50%25 [a]"):
        lab.write(f"specs/{name}.yaml", "data: [../day.csv]\n")
    lab.day("a.yaml", 1).rename(tmp_path / "day.csv")
    cli("batch", "specs", "-o", "out", "--jobs", "1")

    on_page = re.findall('href="([^#d][^"]*)"', (tmp_path / "out/index.html").read_text(encoding="utf-8"))
    sheet = openpyxl.load_workbook(tmp_path / "out/summary.xlsx").worksheets[0]
    in_workbook = [cell.hyperlink.target for row in sheet for cell in row if cell.hyperlink]
    assert len(on_page) == len(in_workbook) == 6
    for link in on_page + in_workbook:
        assert (tmp_path / "out" / unquote(urlsplit(link).path).replace("\\", "/")).is_file()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("title", ["P&G", "a &[Picture]", "&G" * 100])
def test_an_ampersand_in_a_title_stays_in_the_printed_heading(cli, lab, title):
    assert cli("run", lab.study("a.yaml", f"title: '{title}'\n"), "-o", "out", "--reports", "xlsx").code == 0
    with zipfile.ZipFile("out/report.xlsx") as book:
        heading = re.search("<oddHeader>(.*)</oddHeader>", book.read("xl/worksheets/sheet1.xml").decode())[1]
    assert title[:20] in re.sub("&(?:(&)|.)", r"\1", heading.replace("&amp;", "&"))
