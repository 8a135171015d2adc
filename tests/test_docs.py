"""The manual's commands run, its specs load, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from pydantic import BaseModel

from valcli.cli.app import build_app
from valcli.spec.acceptance import CHECK_IDS
from valcli.spec.method import Method
from valcli.spec.study import load_spec
from valcli.spec.study_model import AnalyteEntry, SampleRule, StudyModel
from valcli.vocabulary import ROLES

PROJECT = Path(__file__).parents[1]
PAGES = sorted((PROJECT / "docs").glob("*.md"))
README = PROJECT / "README.md"


def text_of(page):
    return page.read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)


@pytest.fixture
def examples(tmp_path):
    for folder in ("specs", "sample_data"):
        shutil.copytree(PROJECT / folder, tmp_path / folder)


@pytest.mark.usefixtures("examples")
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")], ids=lambda page: page.name)
def test_each_command_exits_as_its_page_says(cli, page):
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        stated = re.search(r"# exit (\d+)", line)
        outcome = cli(*arguments)
        assert (program, outcome.code) == ("valcli", int(stated[1]) if stated else 0), f"{line}\n{outcome.stderr}"


@pytest.mark.usefixtures("examples")
def test_the_python_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec("".join(blocks(PROJECT / "docs" / "python.md", "python")), names)
    assert names["stored"]["status"] == names["result"].status == "fail"


@pytest.mark.parametrize("block", blocks(PROJECT / "docs" / "spec.md", "yaml"))
def test_the_specs_of_the_reference_load(tmp_path, block):
    (tmp_path / "study.yaml").write_text(block, encoding="utf-8")
    assert load_spec(tmp_path / "study.yaml").model.model_fields_set == set(re.findall(r"^(\w+):", block, re.MULTILINE))


def test_every_key_role_and_check_is_in_the_manual():
    sections = [field.get_default(call_default_factory=True) for field in Method.model_fields.values()]
    models = [StudyModel, AnalyteEntry, SampleRule, *(type(one) for one in sections if isinstance(one, BaseModel))]
    names = {*ROLES, *CHECK_IDS, *(key for model in models for key in model.model_fields)}
    manual = "".join(text_of(PROJECT / "docs" / f"{page}.md") for page in ("spec", "guidelines", "presets"))
    assert {name for name in names if not re.search(rf"[`. {{]{re.escape(name)}[`.:]", manual)} == set()


def test_the_readme_names_every_page_and_command():
    app = build_app()
    commands = [one.name or one.callback.__name__ for one in app.registered_commands]
    wanted = [*(f"docs/{page.name}" for page in PAGES), *(f"`{command}`" for command in commands)]
    assert [name for name in wanted if name not in text_of(README)] == []


def test_ci_runs_the_readmes_commands():
    first, second = blocks(README, "sh")
    assert first in text_of(PROJECT / ".ci" / "run")
    assert second in text_of(PROJECT / ".ci" / "run")


@pytest.mark.parametrize("page", [README, *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
