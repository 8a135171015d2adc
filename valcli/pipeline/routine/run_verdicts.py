"""All the rules of a routine run, and which of its results each one decides on (ICH M10, 3.3.1 and 3.3.2)."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from valcli.pipeline.routine.controls import Qc, QcRule, accepted, judge_qcs
from valcli.pipeline.routine.curve_verdicts import CurveVerdict
from valcli.pipeline.routine.results import Finding, Result, RunRule, RunVerdict
from valcli.pipeline.routine.wording import capitalised
from valcli.pipeline.verdicts import as_given, holds
from valcli.rounding import NOISE, quantity
from valcli.spec.acceptance import RoutineRule
from valcli.study.records import Run
from valcli.text import counted, listing
from valcli.vocabulary import Verdict

WORST_FIRST: tuple[Verdict, ...] = ("fail", "incomplete", "not_run", "warn", "pass")
# The findings that keep a result from being released: a few words to stand beside it, and the sentence of its note.
HOLDS: dict[tuple[RunRule, Verdict], tuple[str, str]] = {
    ("qcs", "fail"): ("QC failed", "The QCs of {} failed."),
    ("qcs", "incomplete"): ("QC not judged", "The QCs of {} could not all be judged."),
    ("qcs", "not_run"): ("no QC", ""),
    ("curve", "fail"): ("curve failed", "The curve of {} failed."),
    ("curve", "incomplete"): ("too few calibrators", ""),
    ("design", "incomplete"): ("too few QCs", ""),
    ("bracket", "incomplete"): ("not between QCs", ""),
    ("dilution", "fail"): ("dilution QC failed", "The dilution QCs of {} failed."),
    ("dilution", "incomplete"): ("no dilution QC", ""),
    ("range", "fail"): ("range too short", "The range of {} no longer holds its QCs."),
    ("range", "incomplete"): ("outside the run's range", "The curve of {} lost an end level: repeat this sample."),
    ("unit", "incomplete"): ("unit in doubt", ""),
}
_TOO_LOW = ("not_detected", "below_lod", "below_loq")

Decision = tuple[Finding, Sequence[Result] | None]  # and the results that it decides on; None for the whole run


@dataclass(frozen=True)
class RunContents:
    """One analyte in one run, in the order of injection. `levels` has the level of each result that is a QC's."""

    place: Run
    results: list[Result]
    levels: list[float | None]
    rule: QcRule
    curve: CurveVerdict
    unit: Finding | None
    lacks: list[str]  # of a blank and a zero sample

    @property
    def needs(self) -> RoutineRule:
        return self.rule.method.acceptance.routine

    @cached_property
    def unknowns(self) -> list[Result]:
        return [result for result in self.results if result.role == "sample"]

    @cached_property
    def all_qcs(self) -> list[Qc]:
        return [Qc(result, level) for result, level in zip(self.results, self.levels, strict=True) if level is not None]

    @cached_property
    def usual_dilution(self) -> float:
        """What is diluted no more than the plain QCs counts as undiluted."""
        return min((qc.result.dilution for qc in self.all_qcs if qc.result.role == "qc"), default=1.0)

    def checks_dilution(self, qc: Qc) -> bool:
        return qc.result.role == "dilution" or (self.needs.dilution_qcs and qc.result.dilution > self.usual_dilution)

    @cached_property
    def qcs(self) -> list[Qc]:
        """Those that decide on the whole run."""
        return [qc for qc in self.all_qcs if not self.checks_dilution(qc)]


def judge_run(run: RunContents) -> RunVerdict:
    """Give each QC its verdict, and each result the worst of the findings that decide on it."""
    for qc in run.all_qcs:
        qc.result.qc = run.rule.verdict(qc)
    decisions: list[Decision] = [(judge_qcs(run.qcs, run.rule), None)]
    decisions += [(run.curve.finding, None)] if run.curve.finding else []
    decisions += [(run.unit, None)] if run.unit else []
    decisions += [*_design(run), *_brackets(run), *_dilutions(run), *_range(run)]

    on_all = (finding for finding, chosen in decisions if chosen is None)
    verdicts = (finding.verdict for finding in on_all if (finding.rule, finding.verdict) != ("curve", "not_run"))
    verdict = min(verdicts, key=WORST_FIRST.index)
    for result in run.results:
        result.day_qc = verdict
    for finding, chosen in reversed(decisions):
        if hold := HOLDS.get((finding.rule, finding.verdict)):
            words, notes = (hold[0],), [hold[1].format(run.place.name)] if hold[1] else []
            for result in run.results if chosen is None else chosen:
                result.holds, result.notes[:0] = words + result.holds, notes
                result.day_qc = min(result.day_qc, finding.verdict, key=WORST_FIRST.index)
    for unknown in run.unknowns:
        unknown.qc = accepted(unknown.day_qc)
    return RunVerdict(
        run.place.day, run.place.run, run.place.instrument, verdict, [finding for finding, _ in decisions]
    )


def finding_sentence(run: RunVerdict, finding: Finding) -> str:
    """`Day 2: 1 of 3 QCs passed.`"""
    return f"{capitalised(run.place.name)}: {finding.message}"


def _design(run: RunContents) -> Iterator[Decision]:
    """Enough QCs for the unknowns, and the blanks."""
    needs, unknowns = run.needs, len(run.unknowns)
    if not unknowns:
        return
    replicates, lacking = needs.qc_replicates or 1, []
    full_levels = sum(count >= replicates for count in Counter(qc.level for qc in run.qcs).values())
    if full_levels < (levels := needs.qc_levels or int(replicates > 1)):
        lacking.append(f"{counted(replicates, 'QC')} at each of {counted(levels, 'level')}")
    if len(run.qcs) < (least := math.ceil((needs.qcs_per_unknown or 0) * unknowns - NOISE)):
        lacking.append(f"{counted(least, 'QC')} for its {counted(unknowns, 'unknown')}")
    if lacking and run.qcs:
        has = f"{counted(len(run.qcs), 'QC')} at {counted(len({qc.level for qc in run.qcs}), 'level')}"
        yield Finding("design", "incomplete", f"The run has {has}, and needs {', and '.join(lacking)}."), None
    if needs.blanks and run.lacks:
        yield Finding("design", "warn", f"The run has no {' and no '.join(run.lacks)}."), None


def _brackets(run: RunContents) -> Iterator[Decision]:
    """A QC before and after each unknown."""
    at_qcs = [position for position, level in enumerate(run.levels) if level is not None]
    if run.needs.bracketed and run.qcs:
        ends = [*run.results[: at_qcs[0]], *run.results[at_qcs[-1] :]]
        if outside := [result for result in ends if result.role == "sample"]:
            message = f"Not injected between two QCs: {_names(outside)}."
            if not all(result.acquired for result in run.results):
                message += " That is by the order of the rows: if they are sorted otherwise, export the times too."
            yield Finding("bracket", "incomplete", message), outside


def _dilutions(run: RunContents) -> Iterator[Decision]:
    """Dilution QCs decide on the unknowns of their own factor, and on those between two of their factors."""
    by_factor: dict[float, list[Qc]] = {}
    for qc in filter(run.checks_dilution, run.all_qcs):
        by_factor.setdefault(qc.result.dilution, []).append(qc)
    if not by_factor and not run.needs.dilution_qcs:
        return
    diluted = [unknown for unknown in run.unknowns if unknown.dilution > run.usual_dilution]
    deciding = {factor: _nearest_factors(factor, sorted(by_factor)) for factor in {each.dilution for each in diluted}}
    rule = replace(run.rule, share=run.rule.level_share or run.rule.share)  # a factor is judged like a level
    for factor, qcs in sorted(by_factor.items()):
        finding = judge_qcs(qcs, rule, "dilution", "dilution QC")
        finding.message = f"At a dilution of {quantity(factor, '')}, {finding.message}"
        chosen = [unknown for unknown in diluted if factor in deciding[unknown.dilution]]
        if not chosen and finding.verdict != "pass":
            finding.verdict, finding.message = "warn", f"{finding.message} No unknown hangs on them."
        elif finding.verdict == "pass" and run.needs.dilution_qcs and not _are_high_enough(qcs, chosen):
            finding.verdict = "warn"
            finding.message += " They should lie above the top of the range, or above the diluted unknowns."
        yield finding, chosen
    if run.needs.dilution_qcs:
        lowest, highest = min(by_factor, default=math.inf), max(by_factor, default=0.0)
        if uncovered := [unknown for unknown in diluted if not lowest <= unknown.dilution <= highest]:
            factors = listing([quantity(factor, "") for factor in sorted({each.dilution for each in uncovered})])
            message = f"No dilution QC covers the dilution of {_names(uncovered)} ({factors})."
            yield Finding("dilution", "incomplete", message), uncovered


def _are_high_enough(qcs: Sequence[Qc], unknowns: Sequence[Result]) -> bool:
    highest = max(qcs, key=lambda qc: qc.level)
    top_of_range = (highest.result.uloq or 0.0) / highest.result.dilution
    return highest.level > top_of_range or all(highest.level >= (unknown.value or 0.0) for unknown in unknowns)


def _nearest_factors(factor: float, checked: list[float]) -> set[float]:
    return {*[other for other in checked if other <= factor][-1:], *[other for other in checked if other >= factor][:1]}


def _range(run: RunContents) -> Iterator[Decision]:
    """A curve that lost an end level must still hold the QCs, and the unknowns beyond it are to be repeated."""
    (lowest, top), (lost_lowest, lost_top), method = run.curve.span, run.curve.lost_ends, run.rule.method
    if not (lost_lowest or lost_top) or (run.curve.finding and run.curve.finding.verdict == "fail"):
        return
    span = (lowest * method.preparation_factor, top * method.preparation_factor)
    message = f"The range has shrunk to {as_given(lowest, '')}-{as_given(top, method.unit)}."
    inside = {qc.level for qc in run.qcs if holds(qc.level / qc.result.dilution, "between", span)}
    needed = min(run.needs.qc_levels or 0, len({qc.level for qc in run.qcs}))
    if len(inside) < needed:
        yield Finding("range", "fail", f"{message} It holds {len(inside)} of the {needed} levels of QCs."), None
        return
    beyond = (*(_TOO_LOW if lost_lowest else ()), *(("above_range",) if lost_top else ()))
    if outside := [unknown for unknown in run.unknowns if unknown.flag in beyond]:
        yield Finding("range", "incomplete", f"{message} Repeat {_names(outside)}."), outside
    else:
        yield Finding("range", "warn", message), None


def _names(results: Sequence[Result]) -> str:
    return listing([result.sample for result in results])
