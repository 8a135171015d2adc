"""What users stored with, or wrote against, a release still works. The fixtures show stability, not correctness."""

import inspect
import json
from collections import Counter
from pathlib import Path

import jsonschema
import pytest
import typer.main

import valcli
from valcli.cli.app import build_app
from valcli.reports.provenance import software

RELEASES = sorted((Path(__file__).parent / "fixtures").glob("release-*"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)


def stored(release, name):
    return json.loads((release / name).read_text(encoding="utf-8"))


def key_paths(value, path=""):
    if isinstance(value, dict):
        return {
            found for key, member in value.items() for found in {f"{path}.{key}"} | key_paths(member, f"{path}.{key}")
        }
    return {found for item in value for found in key_paths(item, path)} if isinstance(value, list) else set()


def flags_of(command, name="valcli"):
    found = {name: sorted(flag for parameter in command.params for flag in parameter.opts if flag.startswith("-"))}
    for word, inner in getattr(command, "commands", {}).items():
        found |= flags_of(inner, f"{name} {word}")
    return found


def interface():
    """The commands with their flags, and the functions with their arguments."""
    functions = [name for name in valcli.__all__ if inspect.isfunction(getattr(valcli, name))]
    arguments = {name: list(inspect.signature(getattr(valcli, name)).parameters) for name in functions}
    return flags_of(typer.main.get_command(build_app())) | arguments


def test_a_stored_spec_gives_every_key_and_verdict_that_it_gave(cli, release):
    then, outcome = stored(release, "report.json"), cli("run", release / "study.yaml", "--json")
    assert then.pop("software").keys() <= software().keys()
    assert outcome.code == 0
    assert key_paths(then) - key_paths(outcome.json) == set()
    before, now = (
        {(c["id"], c["nominal"], c["verdict"]) for c in one["analytes"][0]["checks"]} for one in (then, outcome.json)
    )
    assert before <= now


def numbers_in(value, path=""):
    """Each number by its path. An item of a list goes by what names it, so that a later release may add others."""
    if isinstance(value, dict):
        return {
            at: number for key, member in value.items() for at, number in numbers_in(member, f"{path}.{key}").items()
        }
    found, seen = {}, Counter()
    for item in value if isinstance(value, list) else ():
        name = tuple(item.get(key) for key in ("id", "model", "weight", "source")) if isinstance(item, dict) else ()
        found |= numbers_in(item, f"{path}{name}[{seen[name]}]")
        seen[name] += 1
    return {path: value} if type(value) in (int, float) else found


def test_a_stored_spec_gives_every_number_that_it_gave(cli, release):
    then = numbers_in(stored(release, "report.json")["analytes"])
    now = numbers_in(cli("run", release / "study.yaml", "--json").json["analytes"])
    assert len(then) > 500
    assert {path: now.get(path) for path in then} == pytest.approx(then, rel=1e-9)


def test_a_stored_result_opens_whole(cli, release):
    result = valcli.load_result(release / "report.json")
    assert result == stored(release, "report.json")
    assert valcli.tables(result)["levels"].nominal.tolist() == [6, 16, 40]
    jsonschema.validate(result, cli("schema", "result").json)


def test_no_command_flag_or_argument_has_gone(release):
    now = interface()
    assert [
        (name, one) for name, then in stored(release, "interface.json").items() for one in then if one not in now[name]
    ] == []
