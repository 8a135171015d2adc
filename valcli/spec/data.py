"""What every kind of spec starts with: its version, its title and its data files."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from valcli.spec.fields import Section, Text, as_list, choice
from valcli.spec.loader import Document
from valcli.vocabulary import Role, Statistics

_Decimal = Literal[".", ","]
_DateOrder = Literal["dmy", "mdy", "ymd"]

DecimalMark = Annotated[_Decimal, choice(_Decimal, {"point": ".", "dot": ".", "comma": ","})]
DateOrder = Annotated[_DateOrder, choice(_DateOrder)]
RoleName = Annotated[Role, choice(Role, {"cal": "calibrator", "carry-over": "carryover", "unknown": "sample"})]


class TableFile(Section):
    """A path or a glob, relative to the spec, and how its files are to be read."""

    file: Text
    sheet: Text | None = None
    format: Text | None = None
    columns: dict[str, Text] = Field(default_factory=dict, description="Peak-table column: the file's heading.")
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: Text | None = None


class DataSource(TableFile):
    """One entry of `data`: its files, and what holds for all their injections."""

    day: Text | None = None
    role: RoleName | None = None
    run: Text | None = None
    matrix: Text | None = None
    instrument: Text | None = None
    analyst: Text | None = None


def as_files(given: Any) -> Any:
    """A path stands for an entry that has only `file`."""
    return [{"file": item} if isinstance(item, str) else item for item in as_list(given)]


def _version(given: Any) -> Any:
    return int(given[0]) if given in ("1", "1.0", "2", "2.0") else given


class DataSpec(Section):
    """The keys that studies, standard mixes and designed experiments share."""

    version: Annotated[Literal[1, 2], BeforeValidator(_version)] = 1
    title: Text | None = None
    data: Annotated[
        tuple[DataSource, ...],
        BeforeValidator(as_files, json_schema_input_type=str | DataSource | list[str | DataSource] | None),
    ] = ()
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    encoding: Text | None = None

    @property
    def default_statistics(self) -> Statistics:
        """The statistics of a spec that names none."""
        return "published" if self.version == 1 else "by-run"


def title_of(document: Document[DataSpec]) -> str:
    """A spec with no title goes by its file's name."""
    return document.value.title or document.path.stem
