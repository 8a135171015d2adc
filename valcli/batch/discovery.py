"""From the paths that a user gives to the specs of studies, and the YAML files that are something else."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from valcli.errors import InputError
from valcli.reports.batch.records import Skipped
from valcli.spec.fields import Mistake, key_form
from valcli.spec.guidelines import Guideline
from valcli.spec.kinds import refuse_other_kind
from valcli.spec.loader import MAX_SPEC_BYTES
from valcli.spec.study_model import StudyModel
from valcli.spec.yaml_tree import parse_yaml
from valcli.text import decode, listing, natural_order

_SUFFIXES = (".yaml", ".yml")


def find_studies(paths: Sequence[Path]) -> tuple[list[Path], list[Skipped]]:
    """Each study once, in the order given. What cannot be read counts as a study, so that its error is recorded."""
    studies: dict[str, Path] = {}
    skipped: dict[str, Skipped] = {}
    for given in (match for path in paths for match in _matches(path)):
        for path in (list(_specs_in(given)) if os.path.isdir(given) else []) or [given]:
            if reason := _why_no_study(_tree_of(path), was_named=path == given):
                skipped.setdefault(identity(path), Skipped(path.as_posix(), reason))
            else:
                studies.setdefault(identity(path), path)
    if not any(os.path.exists(path) and not os.path.isdir(path) for path in studies.values()):
        raise _nothing_to_run(paths, list(skipped.values()))
    return list(studies.values()), [entry for key, entry in skipped.items() if key not in studies]


def identity(spec: Path) -> str:
    """The same for every path to a spec. A link to a spec is a study of its own: its data lie beside the link."""
    return os.path.normcase(os.path.join(os.path.realpath(spec.parent), spec.name))


def _matches(path: Path) -> list[Path]:
    """The shells of Windows leave `*.yaml` to the program."""
    matches = [] if os.path.lexists(path) else glob.glob(str(path), recursive=True)
    return [Path(match) for match in sorted(matches, key=natural_order)] or [path]


def _specs_in(folder: Path, above: tuple[str, ...] = ()) -> Iterator[Path]:
    """The YAML files of a folder and of those below it, but for hidden ones and instruments' `.D` folders."""
    real = os.path.realpath(folder)
    try:
        names = [] if real in above else sorted(os.listdir(folder), key=natural_order)
    except OSError:
        yield folder
        return
    for path in (folder / name for name in names if not name.startswith((".", "~$"))):
        if not os.path.isdir(path):
            yield from [path] if path.suffix.lower() in _SUFFIXES else []
        elif path.suffix.lower() != ".d":
            yield from _specs_in(path, (*above, real))


def _why_no_study(tree: object, was_named: bool) -> str:
    """Empty for a study, however broken. Other kinds of spec are skipped even by name: `*.yaml` names them too."""
    if not isinstance(tree, dict) or not tree:
        return ""
    try:
        refuse_other_kind(tree, None)
    except Mistake as mistake:
        return f"{mistake.cause} {mistake.fix}"
    keys = set(map(key_form, tree))
    if "name" in keys and keys <= Guideline.model_fields.keys():
        return "This is a guideline file, which a study can name with guideline:."
    if not was_named and keys.isdisjoint(StudyModel.model_fields):
        return "This file has none of the keys of a spec."
    return ""


def _tree_of(path: Path) -> object:
    try:
        if path.is_file() and path.stat().st_size <= MAX_SPEC_BYTES:
            return parse_yaml(decode(path.read_bytes(), str(path)), str(path))
    except (InputError, OSError):
        pass  # the study's own run says what is wrong
    return None


def _nothing_to_run(paths: Sequence[Path], skipped: Sequence[Skipped]) -> InputError:
    fix = "Give the specs of validation studies, or folders that hold them as .yaml or .yml files."
    if missing := [str(path) for path in paths if not os.path.exists(_matches(path)[0])]:
        return InputError("There is no such file or folder.", fix, listing(missing))
    others = "".join(f" {Path(entry.file).name}: {entry.reason}" for entry in skipped[:3])
    return InputError(f"There is no study to run.{others}", fix, listing([str(path) for path in paths]))
