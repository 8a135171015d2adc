import os
import subprocess
import sys

import pytest

from valcli.shipped import examples_folder

COMPLETION = {"_VALCLI_COMPLETE": "complete_bash", "COMP_WORDS": "valcli ba", "COMP_CWORD": "1"}


@pytest.mark.parametrize(
    ("arguments", "environment", "printed"),
    [
        (["--help"], {}, "batch"),
        (["batch", "--help"], {}, "Example: valcli batch"),
        (["run", "--help"], {}, "Example: valcli run"),
        (["--version"], {}, "valcli "),
        ([], COMPLETION, "batch"),
    ],
)
def test_help_version_and_completion_import_no_large_library(arguments, environment, printed):
    command = [sys.executable, "-v", "-m", "valcli", *arguments]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=True)
    imported = {line.split("'")[1].split(".")[0] for line in done.stderr.splitlines() if line.startswith("import '")}

    assert printed in done.stdout
    assert "typer" in imported
    assert imported.isdisjoint({"numpy", "pandas", "scipy", "rich"})


def test_json_with_its_warnings_does_not_wait_for_rich(tmp_path):
    spec = examples_folder() / "specs" / "androgens.yaml"
    command = [sys.executable, "-v", "-m", "valcli", "run", spec, "--json", "--reports", "json", "-o", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "Warning: " in done.stderr
    assert "import 'rich'" not in done.stderr
