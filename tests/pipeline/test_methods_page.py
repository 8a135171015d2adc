"""The methods page names the function of each formula."""

import re
from pathlib import Path
from pkgutil import resolve_name

from valcli.pipeline.validation.lod_methods import LOD_METHODS
from valcli.stats.models import MODELS

PAGE = (Path(__file__).parents[2] / "docs" / "methods.md").read_text(encoding="utf-8")


def test_every_function_that_it_names_exists():
    names = set(re.findall(r"`((?:stats|pipeline)\.[\w.]+)`", PAGE))
    assert len(names) > 20
    assert all(resolve_name(f"valcli.{name}") for name in names)


def test_it_has_every_model_and_every_lod_method():
    names = [*(model.name for model in MODELS), *LOD_METHODS]
    assert [name for name in names if f"| `{name}` |" not in PAGE] == []
