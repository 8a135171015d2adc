"""Peak tables and results as pandas DataFrames."""

from __future__ import annotations

import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Unpack

import orjson
import pandas as pd

from valcli.api.jobs import Result
from valcli.readers.files import concatenate, read_peak_tables
from valcli.readers.named_files import AnyPath, Reading, named_files, reading_options
from valcli.reports.batch.records import BatchResult
from valcli.reports.peaks.layouts import long_columns
from valcli.reports.renderers.strict_json import to_json

Row = dict[str, Any]
_NOT_TABULAR = ("settings", "software", "reasons")


def read_peaks(files: AnyPath | Sequence[AnyPath], **reading: Unpack[Reading]) -> pd.DataFrame:
    """Instrument exports as the peak table that `valcli convert` writes. Its warnings are Python warnings.

    Args:
        files: Exports or `.D` folders. Wildcards are expanded.
        reading: How to read them: `format`, `sheet`, `columns`, `decimal`, `date_order` or `quantifiers`.

    Raises:
        InputError: A file cannot be read.
    """
    options = reading_options(**reading)
    table = concatenate(read_peak_tables([(file, options) for file in named_files(files)]))
    for warning in filter(None, [*table.warnings, table.date_doubt]):
        warnings.warn(warning, stacklevel=2)
    return pd.DataFrame(long_columns(table)).astype(dict.fromkeys(table.numbers, float))


def tables(result: Result | BatchResult | Mapping[str, Any]) -> dict[str, pd.DataFrame]:
    """Every list of records in a result, or in one from `load_result`, as a DataFrame under the list's key.

    A validation has `analytes`, `calibrators`, `levels`, `checks` and more. Nested figures get dotted columns, such as
    `detection.lod`. A list inside an analyte starts with the column `analyte`; one inside a level, such as
    `levels.days`, with `nominal` too.
    """
    found: dict[str, list[Row]] = defaultdict(list)
    inside: dict[str, list[Row]] = defaultdict(list)
    for key, records in _lists_in(orjson.loads(to_json(result))):
        for record in records:
            found[key].append(_flat(record))
            _collect(record, "", _owner(key, record), inside)
    # A fitted design repeats its first response's lists at the top: those of all responses replace them.
    return {key: pd.DataFrame(rows) for key, rows in (found | inside).items()}


def _collect(record: Row, prefix: str, owner: Row, found: dict[str, list[Row]]) -> None:
    for key, records in _lists_in(record):
        for inner in records:
            found[prefix + key].append(owner | _flat(inner))
            _collect(inner, f"{prefix}{key}.", owner | _owner(key, inner), found)


def _owner(key: str, record: Row) -> Row:
    """What tells the rows of this record's lists from those of its neighbours'."""
    name = {key.removesuffix("s"): record["name"]} if "name" in record else {}
    name |= {f"group.{factor}": value for factor, value in (record.get("group") or {}).items()}
    return name | {column: record[column] for column in ("spec", "sample", "analyte", "nominal") if column in record}


def _is_table(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _members(record: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from () if key in _NOT_TABULAR else _members(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _lists_in(record: Row) -> Iterator[tuple[str, list[Row]]]:
    return ((key, value) for key, value in _members(record) if _is_table(value))


def _flat(record: Row) -> Row:
    return {key: value for key, value in _members(record) if not _is_table(value)}
