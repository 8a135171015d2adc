"""Where a report came from: the software, the time, the inputs and the settings."""

from __future__ import annotations

import functools
import hashlib
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from typing import Any, Protocol

import orjson

from valcli.errors import InputError
from valcli.reports.document import Block, Column, Facts, Heading, Section, Table
from valcli.reports.renderers.strict_json import to_json
from valcli.shipped import PACKAGE
from valcli.version import VERSION

_UNUSED = "not used"  # a library whose key programs may still look for
LIBRARIES = ("numpy", "scipy", "pydantic", "pyyaml", "openpyxl", "xlrd", "orjson", "xlsxwriter")


class InputFile(Protocol):
    """A file that was read."""

    @property
    def file(self) -> str: ...
    @property
    def sha256(self) -> str: ...
    @property
    def format(self) -> str: ...


@functools.cache
def software() -> dict[str, str]:
    """The versions of valcli, Python and the libraries.

    They are read off the names of the installed packages' folders: importing each library, or even
    `importlib.metadata`, would take longer than a small study does.
    """
    installed: dict[str, str] = {}
    for folder in filter(os.path.isdir, sys.path):
        for entry in os.listdir(folder) if os.access(folder, os.R_OK) else ():
            if entry.endswith(".dist-info"):
                name, _, version = entry.removesuffix(".dist-info").partition("-")
                installed.setdefault(name.lower(), version)
    libraries = {name: installed.get(name) or _version_from_metadata(name) for name in LIBRARIES}
    return {"valcli": VERSION, "python": sys.version.split()[0], **libraries, "jinja2": _UNUSED}


@functools.cache
def code_checksum() -> str:
    """The SHA-256 of valcli's code and guideline presets. It is the same wherever one release is installed."""
    checksum = hashlib.sha256()
    for name in sorted(_code_files()):
        with open(os.path.join(PACKAGE, name), "rb", buffering=0) as file:
            checksum.update(name.encode() + hashlib.sha256(file.read()).digest())
    return checksum.hexdigest()


def _code_files(folder: str = "") -> Iterator[str]:
    """Their paths within the package. `Path.rglob` would take several times as long as reading them does."""
    with os.scandir(os.path.join(PACKAGE, folder)) as entries:
        for entry in entries:
            name = folder + entry.name
            if entry.is_dir():
                yield from () if entry.name == "__pycache__" or name == "examples" else _code_files(f"{name}/")
            elif entry.is_file() and (name.endswith(".py") or folder == "spec/presets/"):
                yield name


def with_provenance(members: Mapping[str, object]) -> dict[str, object]:
    """A result's keys as its JSON has them: with the code's checksum beside the version, and the libraries last."""
    head = {key: members[key] for key in ("format", "version") if key in members}
    return {**head, "code_sha256": code_checksum(), **members, "software": members.get("software", software())}


def provenance_schema(schema: dict[str, Any]) -> dict[str, Any]:
    """The JSON Schema of a result, with the keys that `with_provenance` adds."""
    added = {
        "code_sha256": {"type": "string"},
        "seal": {"description": "What `valcli verify` checks the file against."},
        "software": {"type": "object", "additionalProperties": {"type": "string"}},
    }
    return schema | {"properties": schema["properties"] | added}


def software_facts() -> Facts:
    """What made a report: the versions, and the checksum of valcli's code."""
    used = [(name, version) for name, version in software().items() if version != _UNUSED]
    return Facts([*used, ("SHA-256 of the code", code_checksum())])


def _version_from_metadata(library: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "unknown"


def report_time() -> datetime:
    """Now in UTC, or the time in `SOURCE_DATE_EPOCH`, which makes reports the same byte for byte."""
    fixed = os.environ.get("SOURCE_DATE_EPOCH", "").strip()
    try:
        return datetime.fromtimestamp(int(fixed), UTC) if fixed else datetime.now(UTC).replace(microsecond=0)
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f'The environment variable SOURCE_DATE_EPOCH is "{fixed}", which is not a time.',
            "Set it to whole seconds since 1970, or unset it.",
        ) from None


def byline() -> str:
    """`valcli 2.0.0, 2026-01-31 09:30 UTC`."""
    return f"valcli {VERSION}, {report_time():%Y-%m-%d %H:%M} UTC"


def provenance_section(inputs: Iterable[InputFile], settings: object = None) -> Section:
    """The closing section of a report. `settings` is anything that has a JSON form."""
    return Section("Provenance", provenance_blocks(inputs, settings), anchor="provenance")


def provenance_blocks(inputs: Iterable[InputFile], settings: object = None) -> Iterator[Block]:
    """The inputs with their checksums, the software, and the settings after defaults."""
    columns = [Column("File", prose=True), Column("SHA-256", prose=True), Column("Format")]
    yield Table(columns, ([entry.file, entry.sha256, entry.format] for entry in inputs), "Inputs")
    yield Heading("Software")
    yield software_facts()
    if settings is not None:
        rows = flattened(orjson.loads(to_json(settings)))
        yield Table([Column("Setting"), Column("Value", prose=True)], rows, "Settings after defaults")


def flattened(value: object, key: str = "") -> Iterator[tuple[str, str]]:
    """Nested settings as dotted keys, with their values as a spec would write them."""
    if isinstance(value, Mapping) and value:
        for name, member in value.items():
            yield from flattened(member, f"{key}.{name}" if key else name)
    elif isinstance(value, list) and any(isinstance(item, Mapping) for item in value):
        for number, item in enumerate(value, 1):
            yield f"{key}.{number}", _as_typed(item)
    else:
        yield key, _as_typed(value)


def _as_typed(value: object) -> str:
    if isinstance(value, Mapping):
        given = {name: member for name, member in value.items() if member not in (None, [], {})}
        return "{" + ", ".join(f"{name}: {_as_typed(member)}" for name, member in given.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_as_typed, value)) + "]"
    return value if isinstance(value, str) else to_json(value).decode().removesuffix(".0")
