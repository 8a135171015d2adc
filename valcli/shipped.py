"""The example specs and their data: inside the package in a wheel, and beside it in a checkout."""

from __future__ import annotations

from pathlib import Path

from valcli.errors import InputError

PACKAGE = Path(__file__).parent
EXAMPLE_FOLDERS = ("specs", "sample_data")


def examples_folder() -> Path:
    """The folder that holds `specs` and `sample_data`."""
    for folder in (PACKAGE / "examples", PACKAGE.parent):
        if all((folder / name).is_dir() for name in EXAMPLE_FOLDERS):
            return folder
    raise InputError("This installation has lost its examples.", "Install valcli again.", PACKAGE)
