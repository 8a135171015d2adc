"""Imports run one way."""

import ast
import graphlib
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "valcli"
FLOORS = [
    "",
    "stats",
    "spec",
    "readers",
    "study",
    "pipeline",
    "reports",
    "review",
    "batch",
    "qualification",
    "api",
    "cli",
]
STRANGERS = {"readers": {"stats", "spec"}, "qualification": {"batch"}}


def module_name(path):
    return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imports_of(module):
    """Lazy imports count too."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in names}
    return found


IMPORTS = {module: imports_of(module) for module in MODULES}


def floor_of(module):
    top = module.partition(".")[2].partition(".")[0]
    return {"": "api", "__main__": "cli"}.get(top, top if (PACKAGE / top).is_dir() else "")


def imported_by(floor):
    return {(module, name) for module in MODULES if floor_of(module) == floor for name in IMPORTS[module]}


def test_every_module_has_a_floor():
    assert set(map(floor_of, MODULES)) == set(FLOORS)


@pytest.mark.parametrize("floor", FLOORS)
def test_a_floor_imports_only_from_those_before_it(floor):
    allowed = set(FLOORS[: FLOORS.index(floor) + 1]) - STRANGERS.get(floor, set())
    assert {pair for pair in imported_by(floor) if pair[1] in MODULES and floor_of(pair[1]) not in allowed} == set()


def test_a_study_knows_no_statistics():
    assert {name for _, name in imported_by("study") if name.startswith("valcli.stats")} <= {"valcli.stats.arrays"}


def test_a_renderer_knows_no_job():
    imported = {name for module, name in imported_by("reports") if module.startswith("valcli.reports.renderers")}
    assert {floor_of(name) for name in imported & MODULES.keys()} <= {"", "readers", "reports"}
    parts = {name.split(".")[2] for name in imported if name.startswith("valcli.reports.")}
    assert parts <= {"columns", "document", "plots", "provenance", "renderers"}


def test_no_modules_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: names & MODULES.keys() for module, names in IMPORTS.items()})
    assert set(order.static_order()) == set(MODULES)


def test_slow_libraries_stay_out_of_the_commands():
    slow = {module for module, names in IMPORTS.items() if names & {"pandas", "scipy.stats", "matplotlib"}}
    assert slow == {"valcli.api.frames"}
