"""The QCs of earlier runs, from their exports or from their results. They feed the control charts, and nothing else."""

from __future__ import annotations

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import orjson

from valcli.errors import InputError
from valcli.pipeline.routine.charts import ChartedQc, date_of
from valcli.pipeline.routine.measurements import Validated, read_run
from valcli.pipeline.routine.results import ChartPoint
from valcli.pipeline.routine.surrogates import run_surrogates
from valcli.readers.peak_table import InputFile, ReadOptions
from valcli.readers.source import load
from valcli.study.records import Study
from valcli.study.routine import Routine, Validation, read_exports
from valcli.study.routine_history import earlier_routines
from valcli.text import decode, fold, listing
from valcli.units import conversion_factor
from valcli.version import RESULT_FORMAT

_STORED = "report.json"
_LONGEST_HEADINGS = 10_000
_HEADINGS = re.compile(rb"(?:[^,;\t\0]+[,;\t]){4,}[^,;\t\0]*")
_GIVE = "Give --history the exports of earlier runs, or the report.json that valcli quantify wrote for them."


@dataclass(frozen=True)
class History:
    """Earlier runs: `inputs` in the order in which they were given, less those that would count twice."""

    inputs: list[InputFile] = field(default_factory=list)
    routines: list[Routine] = field(default_factory=list)
    stored: dict[str, dict[str, Any]] = field(default_factory=dict)  # by file
    warnings: list[str] = field(default_factory=list)


def load_history(
    validation: Validation, files: Sequence[Path], options: ReadOptions, today: Sequence[InputFile]
) -> History:
    """Read every file. One that is also today's, or another's copy or result, is passed over, as a wildcard needs."""
    files = [file / _STORED if (file / _STORED).is_file() else file for file in files]
    seen, exports, first_lines = {each.sha256 for each in today}, [], set[bytes]()
    results: dict[Path, tuple[str, dict[str, Any]]] = {}
    for file in files:
        content = b"" if file.is_dir() else load(file)
        checksum = hashlib.sha256(content or str(file.resolve()).encode()).hexdigest()
        if file.suffix.lower() == ".json" or content[:99].lstrip(b"\xef\xbb\xbf \r\n\t").startswith(b"{"):
            results[file] = checksum, _stored_result(file, content)
        elif checksum not in seen:
            exports.append(file)
            first_lines.add(content[:_LONGEST_HEADINGS].partition(b"\n")[0])
        seen.add(checksum)
    options = replace(options, optional_columns=frozenset(options.columns))  # some may be meant for a sample sheet
    if len(exports) > 2 and len(first_lines) == 1 and _HEADINGS.fullmatch(first_lines.pop()):
        # Files under the same headings are of one format, and telling it takes as long as reading them.
        options = replace(options, format=read_exports(validation, exports[:1], options)[0].table.inputs[0].format)
    sources = read_exports(validation, exports, options) if exports else []
    of_today = {each.sha256 for each in today}
    sources = [source for source in sources if not of_today >= {each.sha256 for each in source.table.inputs}]
    inputs = {Path(source.entry.file): list(source.table.inputs) for source in sources}
    history = History(routines=list(earlier_routines(validation, sources)))
    for file, (checksum, result) in results.items():
        if not seen >= (made_from := {each["sha256"] for each in result["inputs"]}):
            seen |= made_from
            history.stored[str(file)] = result
            inputs[file] = [InputFile(str(file), checksum, "result")]
    history.inputs.extend(each for file in files for each in inputs.pop(file, ()))
    history.warnings.extend({source.table.date_doubt: None for source in sources if source.table.date_doubt})
    return history


def _stored_result(file: Path, content: bytes) -> dict[str, Any]:
    """What a result says of its QCs."""
    # The analytes' charts may hold a year of their own, which would take most of the time to parse.
    start, end = content.find(b'\n  "analytes": ['), content.rfind(b'\n  "results": [')
    if 0 < start < end:
        content = content[:start] + content[end:]
    try:
        result = orjson.loads(decode(content, str(file)))
    except orjson.JSONDecodeError as error:
        raise InputError(f"This is not whole JSON: {error.msg}.", _GIVE, file) from None
    lists = [result.get(key) for key in ("results", "inputs", "injections")] if isinstance(result, dict) else [None]
    if not all(isinstance(each, list) and all(isinstance(item, dict) for item in each) for each in lists):
        raise InputError("This is no result of valcli quantify.", _GIVE, file)
    if result.get("format") not in range(1, RESULT_FORMAT + 1):
        raise InputError("This result is of a format that this release does not know.", "Install a newer valcli.", file)
    if not result["inputs"] or not all(isinstance(each.get("sha256"), str) for each in result["inputs"]):
        raise InputError("This result is damaged: it does not list its files.", _GIVE, file)
    qcs = [each for each in result["results"] if each.get("role") != "sample"]
    return {"inputs": result["inputs"], "injections": result["injections"], "results": qcs}


def earlier_qcs(history: History, study: Study, validated: Validated) -> tuple[dict[int, list[ChartedQc]], list[str]]:
    """Each analyte's earlier QCs, by its position in the study, and the warnings about them."""
    found = [pair for routine in history.routines for pair in _of_exports(routine, validated)]
    for file, result in history.stored.items():
        try:
            found += _of_result(file, result, study, validated)
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError("This result is damaged: a QC lacks its name or its figures.", _GIVE, file) from None
    order = {each.file: position for position, each in enumerate(history.inputs)}
    by_analyte: dict[int, list[ChartedQc]] = defaultdict(list)
    for position, qc in sorted(found, key=lambda pair: order[pair[1].point.file or ""]):
        by_analyte[position].append(qc)
    with_qcs = {qc.point.file for _, qc in found}
    is_whole_run = {source for routine in history.routines for source in _files_of_several_injections(routine)}
    idle = [file for file in order if file not in with_qcs and (file in is_whole_run or file in history.stored)]
    warnings = [f"These files of the history have no QC for the charts: {listing(idle)}."] if idle else []
    undated = {qc.point.file for _, qc in found if not qc.point.date}
    if undated and undated != with_qcs:
        files = listing([file for file in order if file in undated])
        warnings.append(f"These files of the history have no dates, so the charts keep the files' order: {files}.")
    return by_analyte, warnings


def _files_of_several_injections(routine: Routine) -> list[str]:
    return routine.run.files if len(routine.run.files) < len(routine.run.injections) else []


def _of_exports(routine: Routine, validated: Validated) -> Iterator[tuple[int, ChartedQc]]:
    run = routine.run
    for read in read_run(routine, validated, run_surrogates(routine)):
        for row, position in enumerate(read.positions):
            readings = read.of_analyte(row)
            charted = (readings.nominal > 0) & ~readings.checks_dilution & ~np.isnan(readings.value)
            columns = (readings.injection, readings.run, readings.value, readings.level, readings.nominal)
            for at, in_run, value, level, nominal in zip(*(each[charted].tolist() for each in columns), strict=True):
                qc = run.injections[at]
                point = ChartPoint(
                    qc.sample, qc.day, value, None, None, [], date_of(qc.acquired, qc.day), qc.run, qc.file, True
                )
                yield position, ChartedQc(point, level, nominal, qc.dilution or 1.0, (id(routine), in_run))


def _of_result(
    file: str, result: dict[str, Any], study: Study, validated: Validated
) -> Iterator[tuple[int, ChartedQc]]:
    """The QCs as they were reported then, in today's unit."""
    times = {(each["sample"], each["day"]): each.get("acquired") for each in result["injections"]}
    if result["results"] and not any(map(study.targets.named, {each["analyte"] for each in result["results"]})):
        raise InputError("No analyte of this earlier result is one of the study's.", "Leave it out of --history.", file)
    for qc in result["results"]:
        if qc["role"] != "qc" or qc["value"] is None or not qc["nominal"]:
            continue
        group = {factor: fold(value) for factor, value in qc.get("group", {}).items()}
        for position in (at for at in study.targets.named(qc["analyte"]) if at in validated):
            analyte = validated[position]
            if group != {factor: fold(value) for factor, value in analyte.group.items()}:
                continue
            factor = conversion_factor(qc["unit"], analyte.result_unit) if qc["unit"] and analyte.result_unit else 1.0
            if factor is None:
                cause = f"{analyte.name} is in {qc['unit']} here and in {analyte.result_unit} in the study."
                raise InputError(cause, "Leave it out of --history.", file)
            value, nominal = float(qc["value"]) * factor, float(f"{qc['nominal'] * factor:.12g}")
            if not (math.isfinite(value) and 0 < nominal < math.inf):
                raise ValueError(nominal)
            day, run = qc["day"], qc.get("run")
            date = date_of(qc.get("acquired") or times.get((qc["sample"], day)), day)
            point = ChartPoint(str(qc["sample"]), day, value, None, None, [], date and str(date), run, file, True)
            place = (file, str(day), str(run), str(qc.get("instrument")))
            yield position, ChartedQc(point, nominal, nominal, float(qc.get("dilution") or 1), place)
