"""A run's QCs: each one's verdict, and what a day's QCs together say of that day's results."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from valcli.pipeline.routine.results import FAILED_INJECTION, PassOrFail, QcDay, Result
from valcli.pipeline.routine.wording import as_measured
from valcli.pipeline.verdicts import as_given, holds
from valcli.rounding import NOISE, ROUGH, quantity
from valcli.spec.acceptance import Acceptance
from valcli.text import counted, listing
from valcli.vocabulary import Day, Verdict


@dataclass(frozen=True)
class QcRule:
    """With no limits for the recovery, a QC passes if its interval holds the nominal."""

    recovery: tuple[float, float] | None
    limit_text: str
    share: float
    level_share: float | None

    @classmethod
    def of(cls, limits: Acceptance, prefers_bias: bool) -> QcRule:
        """The limit for routine runs, or else that of the validation's QCs. `prefers_bias` settles a tie."""
        routine = limits.routine
        bias, recovery = routine.bias, None if prefers_bias else routine.recovery
        if bias is None and recovery is None:
            bias, recovery = limits.bias, limits.qc_recovery
        if recovery:
            text = f"a recovery of {quantity(recovery[0], '')}-{quantity(recovery[1], '%')}"
        elif bias is not None:
            recovery, text = (100 - bias, 100 + bias), f"a bias within ±{quantity(bias, '%')}"
        else:
            text = "an interval that holds the nominal"
        return cls(recovery, text, routine.share, routine.level_share)

    @property
    def sentence(self) -> str:
        who = "Each QC" if self.share == 1 else f"At least {_share_text(self.share)} of a day's QCs"
        if self.level_share and self.share < 1:
            who += f", and {_share_text(self.level_share)} at each level,"
        return f"{who} must have {self.limit_text}."

    def verdict(self, qc: Result) -> PassOrFail | None:
        """None where the injection failed, or there is nothing to judge by. A QC with no peak fails."""
        if qc.nominal is None or qc.flag in FAILED_INJECTION:
            return None
        if qc.value is None or qc.recovery is None:
            return "fail"
        if self.recovery:
            return "pass" if holds(qc.recovery, "between", self.recovery) else "fail"
        if qc.expanded is None:
            return None
        return "pass" if abs(qc.value - qc.nominal) <= qc.expanded + NOISE * qc.nominal else "fail"

    def shortfall(self, qcs: Sequence[Result], counting: tuple[PassOrFail | None, ...]) -> str | None:
        """Why these QCs do not accept their day, if those with the verdicts in `counting` pass."""
        if not _enough(qcs, counting, self.share):
            return "" if self.share == 1 else f" That is under {_share_text(self.share)}."
        by_level: dict[float, list[Result]] = defaultdict(list)
        for qc in qcs:
            by_level[qc.nominal or 0.0].append(qc)
        for nominal, own in sorted(by_level.items()):
            if self.level_share and not _enough(own, counting, self.level_share):
                return f" At {as_given(nominal, own[0].unit)}, under {_share_text(self.level_share)} pass."
        return None


def _enough(qcs: Sequence[Result], counting: tuple[PassOrFail | None, ...], share: float) -> bool:
    return holds(sum(qc.qc in counting for qc in qcs), "at_least", share * len(qcs))


def _share_text(share: float) -> str:
    return {round(2 / 3, 9): "two thirds", 0.5: "half"}.get(round(share, 9)) or quantity(100 * share, "%", ROUGH)


def judge_controls(results: Sequence[Result], rule: QcRule) -> list[QcDay]:
    """Give each QC its verdict, and each result that of its day."""
    qcs: dict[Day, list[Result]] = {result.day: [] for result in results}
    for qc in (result for result in results if result.nominal is not None):
        qc.qc = rule.verdict(qc)
        qcs[qc.day].append(qc)
    days = {day: _judged_day(day, own, rule) for day, own in qcs.items()}
    for result in results:
        result.day_qc = days[result.day].verdict
        if result.role == "sample":
            result.qc = accepted(result.day_qc)
    return list(days.values())


def accepted(verdict: Verdict) -> PassOrFail | None:
    """What a day's verdict means for its unknowns."""
    return "fail" if verdict == "fail" else "pass" if verdict in ("pass", "warn") else None


def _judged_day(day: Day, qcs: list[Result], rule: QcRule) -> QcDay:
    """A day is incomplete if its verdict hangs on QCs that could not be judged."""
    if not qcs:
        return QcDay(day, 0, 0, "not_run", "There is no QC with a nominal.")
    passed = sum(qc.qc == "pass" for qc in qcs)
    message = f"{passed} of {counted(len(qcs), 'QC')} passed."
    verdict: Verdict
    if (shortfall := rule.shortfall(qcs, ("pass", None))) is not None:
        verdict, message = "fail", message + shortfall
    elif rule.shortfall(qcs, ("pass",)) is not None:
        verdict = "incomplete"
    else:
        verdict, message = ("pass", message) if passed == len(qcs) else ("warn", f"{message} That is enough.")
    if failed := [f"{qc.sample} ({_finding(qc, rule)})" for qc in qcs if qc.qc == "fail"]:
        message += f" Failed: {listing(failed, 4)}."
    if unjudged := [f"{qc.sample} ({_why_unjudged(qc)})" for qc in qcs if qc.qc is None]:
        message += f" Not judged: {listing(unjudged, 4)}."
    return QcDay(day, len(qcs), passed, verdict, message)


def _finding(qc: Result, rule: QcRule) -> str:
    if qc.recovery is None or qc.nominal is None:
        return qc.reported
    if rule.recovery:
        return f"recovery {quantity(qc.recovery, '%', ROUGH, rule.recovery)}"
    return f"{as_measured(qc)}, nominal {as_given(qc.nominal, qc.unit)}"


def _why_unjudged(qc: Result) -> str:
    return qc.reported if qc.value is None else "no bias limit and no uncertainty"
