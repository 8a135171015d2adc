"""A YAML file to a typed spec, with errors that name their line."""

from __future__ import annotations

import fnmatch
import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import ValidationError

from valcli.errors import InputError
from valcli.paths import absence, is_absent, user_path
from valcli.spec.fields import Mistake, Section, UnknownKey, key_form, refuse_several_numbers
from valcli.spec.garbled import ungarbled
from valcli.spec.unknown_keys import fix_for
from valcli.spec.yaml_tree import Items, Mapping, parse_yaml
from valcli.text import decode, listing, suggest
from valcli.version import SPEC_VERSION, VERSION

MAX_SPEC_BYTES = 5_000_000

Location = Sequence[str | int]  # keys and list positions from the top: ("samples", 0, "match")
Model = TypeVar("Model", bound=Section, covariant=True)

_EXPECTED = {
    "bool": "true or false",
    "dict": "keys with values, as in {key: value}",
    "float": "a number",
    "int": "a whole number",
    "list": "a list, as in [a, b]",
    "model": "keys with values, as in {key: value}",
    "string": "text",
    "tuple": "a list, as in [a, b]",
}


@dataclass(frozen=True)
class Document(Generic[Model]):
    """A spec, and the file that it came from."""

    value: Model
    path: Path
    sha256: str
    tree: Any
    warnings: tuple[str, ...] = ()  # of lines that may not have been read as they were meant

    def error(self, location: Location, cause: str, fix: str = "") -> InputError:
        """An error at the line of a key, or at the nearest one above it that the file has."""
        return _error_at(self.tree, self.path, location, cause, fix)


def load_document(path: Path, model: type[Model], content: bytes | None = None) -> Document[Model]:
    """Read a YAML file and check it against a model. `content` stands in for what the file holds."""
    path = user_path(path)
    raw = read_spec(path) if content is None else content
    text, garbled = ungarbled(decode(raw, str(path)))
    tree = parse_yaml(text, str(path))
    if not isinstance(tree, Mapping):
        cause = "The spec is empty." if tree is None else "This is not a spec: it has no keys such as version and data."
        raise InputError(cause, "Give a YAML spec. `valcli init EXPORT...` drafts one.", path)
    _refuse_newer_version(tree, path)
    try:
        value = model.model_validate(tree)
    except ValidationError as invalid:
        raise _error_at(tree, path, *_explain(invalid.errors(include_url=False)[0], model)) from None
    warnings = [f"{path.name}, line {doubt.line}: {doubt.cause} {doubt.fix}" for doubt in tree.doubts if doubt.loud]
    if garbled:
        warnings.append(
            f'{path.name} has garbled letters, as PowerShell\'s > writes them: "{garbled[0]}" was read as '
            f'"{garbled[1]}". Type them again, and let valcli write a spec with -o.'
        )
    return Document(value, path, hashlib.sha256(raw).hexdigest(), tree, tuple(warnings))


def read_spec(path: Path) -> bytes:
    """The bytes of a spec's file."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_SPEC_BYTES + 1)
    except (OSError, ValueError) as error:
        if is_absent(path, error):
            raise _no_such_spec(path) from None
        cause = "This is a folder." if path.is_dir() else f"The file cannot be read: {error}."
        raise InputError(cause, "Give the path of a YAML spec that you may read.", path) from None
    if len(raw) > MAX_SPEC_BYTES:
        raise InputError("The spec is over the limit of 5 MB.", "Keep measurements in data files.", path)
    return raw


def _no_such_spec(path: Path) -> InputError:
    others = sorted(other.name for other in path.parent.glob("*.y*ml"))
    if matches := fnmatch.filter(others, path.name):  # the shells of Windows pass a pattern on
        fix = f"Name one of {listing(matches)}, or give the pattern to `valcli batch`."
        return InputError("This is a pattern, and one spec is needed.", fix, path)
    cause, fix = absence(path)
    return InputError(cause, suggest(path.name, others) if others else fix, path)


def _refuse_newer_version(tree: Mapping, path: Path) -> None:
    """This comes first: a newer spec has keys that would only confuse the other messages."""
    known = [f"{version}{ending}" for version in range(1, SPEC_VERSION + 1) for ending in ("", ".0")]
    for key, given in tree.items():
        if key_form(key) == "version" and given not in known:
            newer = re.fullmatch(r"[0-9]+(\.[0-9]+)?", str(given)) and float(given) > SPEC_VERSION
            cause = f"This spec has version {given}, and valcli {VERSION} reads up to version {SPEC_VERSION}."
            fix = "Install a newer valcli." if newer else f"Write version: {SPEC_VERSION}."
            raise InputError(cause, fix, path, tree.lines[key])


def _explain(detail: Any, model: type[Section]) -> tuple[Location, str, str]:
    """One of pydantic's findings as a location, a cause and a fix."""
    location, kind, given = detail["loc"], detail["type"], detail.get("input")
    context = detail.get("ctx", {})
    if isinstance(mistake := context.get("error"), Mistake):
        fix = fix_for(mistake, model, bool(location)) if isinstance(mistake, UnknownKey) else mistake.fix
        return (*location, *([] if mistake.key is None else [mistake.key])), mistake.cause, fix
    if kind == "missing" and isinstance(location[-1], str):
        return location, f'The key "{location[-1]}" is missing.', f"Add {location[-1]}: with its value."
    if kind in ("missing", "too_long") and isinstance(given, list):
        return location, "The list has the wrong number of items.", "Write a pair, as in [a, b]."
    if given is None or given == "":
        return location, "The value is missing.", "Give one, or remove the key."
    if isinstance(given, str):
        try:
            refuse_several_numbers(given)
        except Mistake as several:
            return location, several.cause, several.fix
        if (glued := re.fullmatch(r"([a-z_]+):(\S.*)", given)) and kind.startswith(("dict", "model")):
            return location, f"The colon in {given} needs a space after it.", f"Write {glued[1]}: {glued[2]}"
        if re.fullmatch("[0-9]+,[0-9]+", given) and kind.startswith(("list", "tuple")):
            fix = f"Write [{given.replace(',', '.')}] for one number, or [{given.replace(',', ', ')}] for two."
            return location, f"With its comma, {given} could be one number or two, and a list needs brackets.", fix
    typed = f"{given:g}" if isinstance(given, float) else given
    shown = "A list" if isinstance(given, list) else "A set of keys" if isinstance(given, dict) else f'"{typed}"'
    if expected := _EXPECTED.get(kind.split("_")[0]):
        return location, f"{shown} does not fit here.", f"Write {expected}."
    return location, f"{shown} does not fit here.", detail["msg"].replace("Input should", "It must") + "."


def _error_at(tree: Any, path: Path, location: Location, cause: str, fix: str) -> InputError:
    line, keys, doubts = None, [], getattr(tree, "doubts", ())
    for step in location:
        if isinstance(tree, Items):  # a list of names stands for a mapping with those keys
            position = step if isinstance(step, int) else tree.index(step) if step in tree else len(tree)
            if position < len(tree):
                line, tree = tree.lines[position], tree[position]
        elif isinstance(tree, Mapping) and isinstance(step, str):
            key = step if step in tree else next((key for key in tree if key_form(key) == key_form(step)), None)
            if key is not None:
                line, tree = tree.lines[key], tree[key]
                keys.append(key)
    doubt = next((doubt for doubt in doubts if doubt.line == line), None)
    if doubt:
        cause, fix = f"{cause} {doubt.cause}", f"{doubt.fix} {fix}".strip()
    return InputError(cause, fix, path, line, ".".join(keys))
