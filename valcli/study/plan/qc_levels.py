"""The levels of a plan's QCs: the spec's own, and those that its guideline asks for besides."""

from __future__ import annotations

from collections.abc import Iterator

from valcli.spec.least_design import AT_A_LEVEL, LeastDesign, QcPlace, fill_places, lies_in
from valcli.spec.legal_limit import LEGAL_LIMIT_FORMS
from valcli.spec.levels import tidy_nominal
from valcli.spec.method import Method
from valcli.study.plan.spikes import Spike, Spikes, in_order, spread
from valcli.text import listing

USUAL_LEVELS = 3


def qc_levels(spikes: Spikes, least: LeastDesign, guideline: str, warnings: list[str]) -> list[Spike]:
    """QCs are added where the guideline places them and then, if the spec lists none, at calibrator levels."""
    own, are_listed = [spike for spike in spikes.qcs if spike.size], any(qcs for _, qcs in spikes.lists)
    levels = in_order([*own, *_at_empty_places(spikes, least, own, are_listed)])
    wanted = least.qc_levels or len(own) or USUAL_LEVELS
    if len(levels) < wanted:
        taken = {qc.nominals for qc in levels}
        unused = [spike for spike in _calibrator_levels(spikes, are_listed) if spike.nominals not in taken]
        between = unused[len(unused) // 2 :][:1] if len(levels) == wanted - 1 > 1 else []
        levels = in_order([*levels, *(between or spread(unused, wanted - len(levels)))])
    if are_listed and (added := [f"{spike.size:g}" for spike in levels if spike not in own]):
        warnings.append(f"{guideline} needs QCs where qc_levels has none, so the plan adds some at {listing(added)}.")
    if not are_listed and len(levels) > len(own):
        where = f"where {guideline} places them" if least.qc_places else "at calibrator levels"
        warnings.append(
            f"The spec has no qc_levels, so QCs are planned {where}. To give them their own, "
            "add a line such as qc_levels: {low: 6, mid: 50, high: 100}."
        )
    if lacking := {place.name: None for place, *_ in _empty_places(spikes, least, levels)}:
        warnings.append(
            f"The analytes differ in their levels or legal limits, and not each has its {listing([*lacking])}: the "
            "study will be incomplete. Give each analyte its qc_levels."
        )
    if any(method.acceptance.decision == "judged" and not method.legal_limit for method, _ in spikes.methods):
        warnings.append(
            f"{guideline} needs QCs at the legal limit, and the spec gives none: the study will be incomplete. "
            f"Write {LEGAL_LIMIT_FORMS}, and plan again."
        )
    if above := _above_the_calibrators(spikes, levels):
        warnings.append(f"The QCs at {listing(above)} lie above the top calibrator. Add a higher one under levels.")
    return levels


def _above_the_calibrators(spikes: Spikes, qcs: list[Spike]) -> list[str]:
    """The nominals that would be extrapolated, in the result unit."""
    above: set[float] = set()
    for method, position in spikes.methods:
        if calibrators := _in_range(spikes.calibrators, position, method):
            above |= {x for x in _in_range(qcs, position, method) if x > AT_A_LEVEL * max(calibrators)}
    return [f"{nominal:g}" for nominal in sorted(above)]


def _calibrator_levels(spikes: Spikes, qcs_are_listed: bool) -> list[Spike]:
    """As levels of QCs. Beside `qc_levels`, a label would be read as one of those, so the nominal must name them."""
    if not qcs_are_listed:
        return spikes.whole_levels
    return [spikes.of("qc", None, spike.nominal) for spike in spikes.whole_levels if spike.nominal]


def _empty_places(
    spikes: Spikes, least: LeastDesign, qcs: list[Spike]
) -> Iterator[tuple[QcPlace, tuple[float, float], int]]:
    """Each place at which some analyte has no QC, with its span in `unit` and the analyte's list of levels."""
    for method, position in spikes.methods if least.qc_places else ():
        calibrators, nominals = (_in_range(among, position, method) for among in (spikes.calibrators, qcs))
        if calibrators:
            calibrated, factor = (min(calibrators), max(calibrators)), method.preparation_factor
            for place, span, found in fill_places(least.qc_places, nominals, calibrated, method):
                if found is None:
                    yield place, (span[0] / factor, span[1] / factor), position


def _in_range(spikes: list[Spike], position: int, method: Method) -> list[float]:
    """An analyte's nominals of these levels, in the result unit."""
    nominals = (spike.nominals[position] for spike in spikes)
    return [x * method.preparation_factor for x in nominals if x and (not method.range or lies_in(x, method.range))]


def _at_empty_places(spikes: Spikes, least: LeastDesign, own: list[Spike], are_listed: bool) -> list[Spike]:
    """A level is added only if it serves all the analytes that lack one at its place."""
    spans: dict[QcPlace, list[tuple[tuple[float, float], int]]] = {}
    for place, span, position in _empty_places(spikes, least, own):
        spans.setdefault(place, []).append((span, position))
    added: list[Spike] = []
    for needs in spans.values():
        (low, high), _ = needs[0]
        by_nominal = (float(f"{(low + high) / 2:.2g}"), tidy_nominal((low + high) / 2), tidy_nominal(low))
        offered = [
            *_calibrator_levels(spikes, are_listed),
            *(spikes.of("qc", None, nominal) for nominal in by_nominal if len(spikes.lists) == 1),
        ]
        taken = {spike.nominals for spike in (*own, *added)}
        fitting = (
            spike
            for spike in offered
            if spike.nominals not in taken and all(_is_inside(spike.nominals[at] or 0, span) for span, at in needs)
        )
        added += [*fitting][:1]
    return added


def _is_inside(nominal: float, span: tuple[float, float]) -> bool:
    return tidy_nominal(span[0]) <= nominal <= tidy_nominal(span[1])
