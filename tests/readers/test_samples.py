"""Every file in `samples` is read as the `.expected.json` beside it says.

The expected file has `format`, `rows` (their count), `injections` (their count) and `peaks`: rows that must be
there, each with the cells to compare, null for an empty one. It may add `unit`, `warnings` (words that they hold)
and `options`. Its values are read from the sample by eye, never copied from valcli's output.
"""

import json
import math
from pathlib import Path

import pytest

from valcli.readers.files import read_peak_table
from valcli.readers.peak_table import ReadOptions
from valcli.readers.registry import all_formats

SUFFIX = ".expected.json"
EXPECTED = sorted((Path(__file__).parent / "samples").glob(f"*{SUFFIX}"))


def cell(table, name, row):
    if name == "line":
        return int(table.line[row])
    if name in table.numbers:
        value = float(table.numbers[name][row])
        return None if math.isnan(value) else "inf" if math.isinf(value) else pytest.approx(value, rel=1e-9)
    return table.text_column(name)[row] or None


@pytest.mark.parametrize("path", EXPECTED, ids=lambda path: path.name.removesuffix(SUFFIX))
def test_sample_is_read_as_expected(path):
    expected = json.loads(path.read_text(encoding="utf-8"))
    sample = path.with_name(path.name.removesuffix(SUFFIX))
    table = read_peak_table(sample, ReadOptions(**expected.get("options", {})))
    assert {source.format for source in table.inputs} == {expected["format"]}
    assert len(table) == expected["rows"]
    assert len(set(table.injection_number)) == expected["injections"]
    assert table.unit == expected.get("unit")
    assert bool(table.warnings) == bool(expected.get("warnings"))
    assert all(words in " ".join(table.warnings) for words in expected.get("warnings", []))
    for peak in expected["peaks"]:
        assert peak in [{name: cell(table, name, row) for name in peak} for row in range(len(table))]


def test_every_format_has_a_sample():
    assert {json.loads(path.read_text(encoding="utf-8"))["format"] for path in EXPECTED} == set(all_formats())
