"""An exclusion joins a spec of any layout, and nothing else in the file moves."""

from pathlib import Path

import pytest

from valcli.errors import InputError
from valcli.review.spec_edit import with_exclusion
from valcli.spec.yaml_tree import parse_yaml
from valcli.text import decode

ENTRY = {"sample": "B", "reason": "dry"}
NEW, OLD = "{sample: B, reason: dry}", "{sample: A, reason: x}"
LAYOUTS = [
    ("unit: µg  # a\n# end\n", f"unit: µg  # a\nexclude:\n  - {NEW}\n# end\n"),
    ("unit: a", f"unit: a\nexclude:\n  - {NEW}"),
    ("---\n  data:\n  - a\n...\n", f"---\n  data:\n  - a\n  exclude:\n    - {NEW}\n...\n"),
    ("title: |\n  a\n  b\n\n", f"title: |\n  a\n  b\nexclude:\n  - {NEW}\n\n"),
    ('{"unit": "a"}\n', f'{{"unit": "a", exclude: [{NEW}]}}\n'),
    ('{\n  "unit": "a"\n}\n', f'{{\n  "unit": "a",\n  exclude: [{NEW}]\n}}\n'),
    ("exclude:\nunit: a\n", f"exclude:\n  - {NEW}\nunit: a\n"),
    ("exclude:  # none\nunit: a\n", f"exclude:  # none\n  - {NEW}\nunit: a\n"),
    ("Exclude: ~  # none\n", f"Exclude:  # none\n  - {NEW}\n"),
    ("exclude: []  # none\n", f"exclude: [{NEW}]  # none\n"),
    (f"exclude: [{OLD}]  # µ\n", f"exclude: [{OLD}, {NEW}]  # µ\n"),
    (f"exclude: [\n  {OLD}  # a, b\n]\n", f"exclude: [\n  {OLD},  # a, b\n  {NEW}\n]\n"),
    (f"exclude: [\n  {OLD},  # a\n]\n", f"exclude: [\n  {OLD},  # a\n  {NEW},\n]\n"),
    (f"exclude: {OLD}  # a\n", f"exclude: [{OLD}, {NEW}]  # a\n"),
    (f"exclude:\n- {OLD}  # a\n\n# of unit\nunit: a\n", f"exclude:\n- {OLD}  # a\n- {NEW}\n\n# of unit\nunit: a\n"),
    (f"exclude:\n  # - a\n    - {OLD}\n", f"exclude:\n  # - a\n    - {OLD}\n    - {NEW}\n"),
    (
        "exclude:\n  - sample: A\n    reason: >\n      long\n\nunit: a\n",
        "exclude:\n  - sample: A\n    reason: >\n      long\n  - sample: B\n    reason: dry\n\nunit: a\n",
    ),
    (
        "exclude:\n  sample: A  # a\n  reason: x\nunit: a\n",
        "exclude:\n  - sample: A  # a\n    reason: x\n  - sample: B\n    reason: dry\nunit: a\n",
    ),
    (
        f"analytes:\n  X:\n    exclude: &a [{OLD}]\nexclude: *a\n",
        f"analytes:\n  X:\n    exclude: &a [{OLD}]\nexclude: [{OLD}, {NEW}]\n",
    ),
]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
@pytest.mark.parametrize(("before", "after"), LAYOUTS)
def test_any_layout_is_kept(before, after, newline):
    before, after = (f"# 𝛼 é\n{text}".replace("\n", newline) for text in (before, after))
    assert with_exclusion(before.encode(), ENTRY, Path("s.yaml")).decode() == after


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"])
def test_the_encoding_is_kept(encoding):
    raw = "unit: µg/L\r\ntitle: a".encode(encoding)
    edited = with_exclusion(raw, {"sample": "5α é", "reason": "x"}, Path("s.yaml"))
    assert edited.startswith(raw)
    assert parse_yaml(decode(edited, ""), "")["exclude"][0]["sample"] == "5α é"


@pytest.mark.parametrize("text", ["see #12: a, {b}", 'it\'s "dry"', "C:\\runs\\new", "null", "*", "007", "a\x1bb\\"])
def test_any_text_reads_back_the_same(text):
    edited = with_exclusion(b"unit: a\n", {"sample": [text, "B"], "reason": text}, Path("s.yaml"))
    assert parse_yaml(edited.decode(), "")["exclude"] == [{"sample": [text, "B"], "reason": text}]


def test_a_list_that_an_analyte_shares_is_left_to_the_user():
    with pytest.raises(InputError, match="Add it by hand"):
        with_exclusion(f"exclude: &a [{OLD}]\nanalytes:\n  X: {{exclude: *a}}\n".encode(), ENTRY, Path("s.yaml"))
