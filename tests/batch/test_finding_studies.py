import os
from pathlib import Path

import pytest

from valcli.batch.discovery import find_studies
from valcli.batch.folders import assign_folders
from valcli.batch.lock import sole_use_of
from valcli.errors import InputError

STUDY = "version: 1\ndata: [peaks.csv]\n"


@pytest.fixture(autouse=True)
def _in_the_lab(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def found(*paths):
    studies, skipped = find_studies([Path(path) for path in paths])
    return [path.as_posix() for path in studies], [entry.file for entry in skipped]


def folders(lab, *specs):
    return assign_folders([lab.write(spec, STUDY) for spec in specs], lab.root / "out")


def test_folders_are_searched_in_natural_order_and_each_spec_counts_once(lab):
    for name in ("m10.yaml", "m2.YML", "old/m1.yaml", ".git/x.yaml", "._m2.yaml", "run.D/x.yaml", "notes.txt"):
        lab.write(f"specs/{name}", STUDY)
    assert found("specs", "specs/old/../m10.yaml") == (["specs/m2.YML", "specs/m10.yaml", "specs/old/m1.yaml"], [])


def test_a_pattern_that_the_shell_left_alone_is_expanded(lab):
    for name in ("a.yaml", "b.yaml", "[a].yaml"):
        lab.write(name, STUDY)
    assert found("?.yaml", "[a].yaml")[0] == ["a.yaml", "b.yaml", "[a].yaml"]


@pytest.mark.parametrize(
    ("text", "skipped_in_a_folder", "skipped_by_name"),
    [
        ("version: 1\ndoe: {}\n", True, True),
        ("version: 1\ndata: [a.csv]\nStandards: {}\n", True, True),
        ("name: our-sop\nacceptance: {bias: 10}\n", True, True),
        ("name: tools\ndependencies: [python]\n", True, False),
        ("name: urine\ndata: [a.csv]\n", False, False),
        ("unit: ng/mL\ndta: [a.csv]\n", False, False),
        ("data: [a.csv\n", False, False),
        ("", False, False),
    ],
)
def test_other_yaml_is_skipped_and_a_broken_study_is_not(lab, text, skipped_in_a_folder, skipped_by_name):
    lab.write("specs/a.yaml", STUDY)
    lab.write("specs/b.yaml", text)
    assert found("specs")[1] == ["specs/b.yaml"] * skipped_in_a_folder
    assert found("specs", "specs/b.yaml")[1] == ["specs/b.yaml"] * skipped_by_name


def test_an_empty_folder_is_not_passed_over(lab):
    lab.write("a.yaml", STUDY)
    os.mkdir("unmounted")
    assert found("a.yaml", "unmounted")[0] == ["a.yaml", "unmounted"]


@pytest.mark.skipif(os.name == "nt", reason="links need special rights")
def test_a_link_back_to_a_parent_is_not_followed(lab):
    lab.write("specs/a.yaml", STUDY)
    os.symlink("../specs", "specs/again")
    assert found("specs")[0] == ["specs/a.yaml"]


@pytest.mark.parametrize(
    ("specs", "names"),
    [
        (["a/urine.yaml", "b/urine.yaml", "b/hair.yaml"], ["a-urine", "b-urine", "hair"]),
        (["a/Urine.yaml", "b/urine.yaml"], ["a-Urine", "b-urine"]),
        (["2025/a/x.yaml", "2026/a/x.yaml"], ["2025-a-x", "2026-a-x"]),
        (["a/x.yaml", "a/x.yml"], ["x-1", "x-2"]),
        (["a/summary.json.yaml"], ["a-summary.json"]),
    ],
)
def test_no_two_specs_share_a_folder(lab, specs, names):
    assert folders(lab, *specs) == names


def test_a_spec_keeps_its_folder_whatever_else_is_in_the_batch(lab):
    assert folders(lab, "a/urine.yaml") == ["urine"]
    assert folders(lab, "b/urine.yaml") == ["b-urine"]
    assert folders(lab, "c/urine.yaml", "b/urine.yaml", "a/urine.yaml") == ["c-urine", "b-urine", "urine"]


def test_a_spec_that_moved_gets_its_folder_back(lab):
    folders(lab, "a/urine.yaml")
    os.rename("a", "b")
    assert folders(lab, "b/urine.yaml") == ["urine"]


def test_one_batch_at_a_time_writes_to_a_folder(cli, lab):
    lab.study("a.yaml")
    with sole_use_of(Path("out")), pytest.raises(InputError, match="Another batch"), sole_use_of(Path("out")):
        pass
    assert cli("batch", "a.yaml", "-o", "out", "--reports", "json").code == 0
