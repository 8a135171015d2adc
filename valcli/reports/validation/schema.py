"""The JSON Schema of report.json, read off the records of the result."""

from __future__ import annotations

import dataclasses
import inspect
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from valcli.pipeline.validation.results import StudyResult
from valcli.spec.schema import DIALECT, Schema
from valcli.version import RESULT_FORMAT

_PLAIN_TYPES = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}

# Only the keys that every result of format 1 has are required, so a result outlives the release that wrote it.
_REQUIRED = {
    "StudyResult": "format version title unit result_unit status inputs settings exclusions warnings analytes",
    "InputFile": "file sha256 format",
    "AnalyteResult": "name status failed calibration detection calibrators trueness levels matrix checks",
    "Calibration": "model weight n coefficients standard_errors tests",
    "Test": "statistic p",
    "Detection": "method levels_used decision_limit lod loq",
    "CalibratorLevel": "nominal n backcalc_bias intraday_bias interday_bias intraday_cv interday_cv days",
    "CalibratorDay": "day intraday_bias interday_bias cv",
    "Trueness": "intercept slope intercept_se slope_se df p_constant p_proportional p_curvature",
    "Level": "nominal n mean bias rsd_r rsd_ip horrat_r horrat_ip uncorrected profile uncertainty",
    "Uncorrected": "mean bias rsd_r rsd_ip",
    "ProfileInterval": "lower upper",
    "Uncertainty": "standard df k expanded",
    "MatrixLevel": "nominal matrix_effect recovery process_efficiency",
    "Check": "id nominal value limit verdict message",
}


def result_schema() -> Schema:
    """The JSON Schema of the result of `valcli run`. It allows keys that a later release adds."""
    records: dict[str, Schema] = {}
    study = _record(StudyResult, records)
    study["properties"] |= {"format": {"const": RESULT_FORMAT}, "software": _schema_of(dict[str, str], records)}
    return {"$schema": DIALECT, "title": "valcli result", **study, "$defs": dict(sorted(records.items()))}


def _record(record: type, records: dict[str, Schema]) -> Schema:
    public = {name: kind for name, kind in get_type_hints(record).items() if not name.startswith("_")}
    return {
        "description": inspect.getdoc(record),
        "type": "object",
        "properties": {name: _schema_of(kind, records) for name, kind in public.items()},
        "required": _REQUIRED.get(record.__name__, "").split(),
    }


def _schema_of(kind: Any, records: dict[str, Schema]) -> Schema:
    """The schema of one annotation. The records that it names are added to `records`."""
    origin, arguments = get_origin(kind), get_args(kind)
    if kind is Any:
        return {}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (Union, UnionType):
        if all(choice in _PLAIN_TYPES for choice in arguments):
            return {"type": [_PLAIN_TYPES[choice] for choice in arguments]}
        return {"anyOf": [_schema_of(choice, records) for choice in arguments]}
    if origin is list:
        return {"type": "array", "items": _schema_of(arguments[0], records)}
    if origin is dict:
        return {"type": "object", "additionalProperties": _schema_of(arguments[1], records)}
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        if kind.__name__ not in records:
            records[kind.__name__] = _record(kind, records)
        return {"$ref": f"#/$defs/{kind.__name__}"}
    return {"type": _PLAIN_TYPES[kind]}
