"""The tables in docs/formats.md come from the readers. To write them again: python tests/readers/test_manual.py"""

import re
from pathlib import Path

from valcli.readers.headings import SPELLINGS
from valcli.readers.registry import all_formats

PAGE = Path(__file__).parents[2] / "docs" / "formats.md"
TRIED = {"verified": "yes", "provisional": "not yet"}


def markdown(*rows):
    lines = [rows[0], ["---"] * len(rows[0]), *rows[1:]]
    return "".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |\n" for line in lines)


def tables():
    formats = [
        (f"`{each.name}`", each.vendor, each.description, each.signature.summary, TRIED[each.maturity])
        for each in all_formats().values()
    ]
    headings = [(f"`{name}`", ", ".join(others)) for name, (_, *others) in SPELLINGS.items() if others]
    return {
        "formats": markdown(("Format", "Vendor", "Export", "Known by", "Tried on real files"), *formats),
        "headings": markdown(("Column", "Also understood"), *headings),
    }


def up_to_date(page):
    for name, table in tables().items():
        before, rest = page.split(start := f"<!-- generated: {name} -->\n")
        page = before + start + table + re.sub(r"\A(\|.*\n)*", "", rest)
    return page


def test_the_generated_tables_are_up_to_date():
    page = PAGE.read_text(encoding="utf-8")
    assert page == up_to_date(page), "Run python tests/readers/test_manual.py"


if __name__ == "__main__":
    PAGE.write_text(up_to_date(PAGE.read_text(encoding="utf-8")), encoding="utf-8", newline="\n")
