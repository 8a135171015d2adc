import json
import shlex
from pathlib import Path

from valcli.cli.commands.demo import NEXT_COMMANDS
from valcli.cli.examples import copy_examples

REPOSITORY = Path(__file__).parents[2]


def test_the_examples_are_copied_and_the_androgens_pass(cli):
    outcome = cli("demo")
    assert outcome.code == 0
    for example in (*(REPOSITORY / "specs").iterdir(), *(REPOSITORY / "sample_data").rglob("*.csv")):
        assert ("valcli-demo" / example.relative_to(REPOSITORY)).read_bytes() == example.read_bytes()
    report = json.loads(Path("valcli-demo/androgens-report/report.json").read_bytes())
    assert (report["status"], len(report["analytes"])) == ("pass", 18)
    assert all(command in outcome.stdout for command, _ in NEXT_COMMANDS)


def test_each_suggested_command_runs_in_the_copy(cli):
    copy_examples(".")
    codes = [cli(*shlex.split(command)[1:]).code for command, _ in NEXT_COMMANDS]
    assert set(codes) <= {0, 1}


def test_a_changed_file_is_kept_and_a_missing_one_comes_back(cli):
    copy_examples("my examples")
    changed, deleted = Path("my examples/specs/androgens.yaml"), Path("my examples/specs/brevik.yaml")
    mine = changed.read_bytes().replace(b"title: Androgens", b"title: My androgens")
    changed.write_bytes(mine)
    deleted.unlink()
    outcome = cli("demo", "my examples", "--json")
    assert changed.read_bytes() == mine
    assert deleted.is_file()
    assert outcome.json["title"].startswith("My androgens")
    assert " ".join(outcome.stderr.split()).count("was changed, and is left as it is") == 1


def test_a_second_copy_changes_nothing(tmp_path):
    copy_examples(tmp_path)
    first = {path: path.stat().st_ino for path in tmp_path.rglob("*")}
    assert tmp_path / "specs" / "androgens.yaml" in first
    assert copy_examples(tmp_path) == []
    assert {path: path.stat().st_ino for path in tmp_path.rglob("*")} == first


def test_a_file_in_the_way_is_refused_and_nothing_is_copied(cli):
    Path("demo").mkdir()
    Path("demo/sample_data").write_text("mine")
    outcome = cli("demo", "demo")
    assert outcome.code == 2
    assert "a folder is needed" in outcome.stderr
    assert [path.name for path in Path("demo").iterdir()] == ["sample_data"]
