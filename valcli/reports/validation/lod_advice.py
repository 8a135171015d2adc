"""Why an LOD lies above its LOQ, and which method would serve."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.figures.detection import Detection
from valcli.pipeline.validation.lod_methods import LOD_METHODS
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.validation.verdicts import whom
from valcli.rounding import ROUGH, quantity

_MEASURED_NEAR_ZERO = ("mdl", "blanks", "variance-function")  # the others infer a blank's scatter from higher levels
_BETWEEN_RUNS = "one line through all runs counts the differences between their curves as noise"
_UNWEIGHTED = "its line is unweighted, so the scatter of the high levels passes for a blank's"
_REPEAT_IT = "Check the blanks, and repeat the MDL with spikes near the LOQ."
_MEASURE_IT = "To measure it, spike seven lod samples at one low level and set detection.method: mdl."


def lod_above_loq_notes(analytes: Sequence[AnalyteResult]) -> Iterator[str]:
    """One note for each cause and remedy, with the analytes that it concerns."""
    alike: dict[tuple[str, str], list[tuple[AnalyteResult, float | None]]] = {}
    for analyte in analytes:
        detection = analyte.detection
        if detection.lod is not None and detection.loq is not None and detection.lod > detection.loq:
            cause, setting, lod = _diagnosis(detection, detection.lod, detection.loq)
            alike.setdefault((cause, setting), []).append((analyte, lod))
    for (cause, setting), concerned in alike.items():
        (first, lod), *others = concerned
        if lod is not None:
            remedy = f"Setting {setting} gives {'lower ones' if others else quantity(lod, first.result_unit, ROUGH)}."
        else:
            remedy = _REPEAT_IT if first.detection.method == "mdl" else _MEASURE_IT
        names = whom([analyte.title for analyte, _ in concerned], analytes)
        yield f"The LOD of {names} lies above the LOQ, which is the lowest level that passed: {cause}. {remedy}"


def _diagnosis(detection: Detection, lod: float, loq: float) -> tuple[str, str, float | None]:
    """The cause, and a setting that would serve with the LOD that it gives, if the data allow one."""
    method, by_run = LOD_METHODS[detection.method], detection.lod_by_run
    if by_run is not None and by_run <= max(loq, lod / 2):
        return _BETWEEN_RUNS, "detection.scope: run", by_run
    unweighted = method.from_scatter and detection.weight == "1"
    cause = _UNWEIGHTED if unweighted else f"the method {method.name} assumes that {method.assumes}"
    lower = {estimate.method: estimate.lod for estimate in detection.estimates if estimate.lod <= loq}
    better = next((name for name in _MEASURED_NEAR_ZERO if name in lower), None)
    return (cause, f"detection.method: {better}", lower[better]) if better else (cause, "", None)
