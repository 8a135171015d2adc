"""A run's QCs: each one's verdict, and what they say together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from valcli.pipeline.routine.results import FAILED_INJECTION, Finding, PassOrFail, Result, RunRule
from valcli.pipeline.routine.wording import share_text
from valcli.pipeline.run_rules import Tally
from valcli.pipeline.verdicts import as_given, holds, limit_at, signed_ends
from valcli.rounding import NOISE, ROUGH, quantity
from valcli.spec.method import Method
from valcli.text import counted, listing
from valcli.vocabulary import Verdict


class Qc(NamedTuple):
    """A QC's result, and the nominal of its level."""

    result: Result
    level: float


@dataclass(frozen=True)
class QcRule:
    """`recovery` is None where it varies with the nominal. With no limit at all, a QC's interval must hold that."""

    method: Method
    recovery: tuple[float, float] | None
    limit_text: str
    share: float
    level_share: float | None

    @classmethod
    def of(cls, method: Method, prefers_bias: bool) -> QcRule:
        """The limit for routine runs, or else that of the validation's QCs. `prefers_bias` settles a tie."""
        limits, routine = method.acceptance, method.acceptance.routine
        bias, recovery = routine.bias, None if prefers_bias else routine.recovery
        if bias is None and recovery is None:
            bias, recovery = None if isinstance(limits.bias, tuple) else limits.bias, limits.qc_recovery
        if recovery:
            text = f"a recovery of {quantity(recovery[0], '')}-{quantity(recovery[1], '%')}"
        elif bias is not None:
            recovery, text = (100 - bias, 100 + bias), f"a bias within ±{quantity(bias, '%')}"
        else:
            text = "a bias within the limit at its level" if limits.bias else "an interval that holds the nominal"
        return cls(method, recovery, text, routine.share, routine.level_share)

    @property
    def sentence(self) -> str:
        who = "Each QC" if self.share == 1 else f"At least {share_text(self.share)} of a run's QCs"
        if self.level_share and self.share < 1:
            who += f", and {share_text(self.level_share)} at each level,"
        return f"{who} must have {self.limit_text}."

    def recovery_at(self, level: float) -> tuple[float, float] | None:
        """The lowest and the highest recovery that pass."""
        if self.recovery or (limit := limit_at(self.method, "bias", level)) is None:
            return self.recovery
        low, high = signed_ends(limit)
        return 100 + low, 100 + high

    def verdict(self, qc: Qc) -> PassOrFail | None:
        """None where the injection failed, or there is nothing to judge by. A QC with no peak fails."""
        result = qc.result
        if result.nominal is None or result.flag in FAILED_INJECTION:
            return None
        if result.value is None or result.recovery is None:
            return "fail"
        if recovery := self.recovery_at(qc.level):
            return "pass" if holds(result.recovery, "between", recovery) else "fail"
        if result.expanded is None:
            return None
        return "pass" if abs(result.value - result.nominal) <= result.expanded + NOISE * result.nominal else "fail"

    def shortfall(self, qcs: Sequence[Qc], counting: tuple[PassOrFail | None, ...]) -> str | None:
        """Why these QCs do not accept their run, if those with the verdicts in `counting` pass."""
        tally = Tally.of((qc.level, qc.result.qc in counting) for qc in qcs)
        if not tally.reaches(self.share):
            return "" if self.share == 1 else f" That is under {share_text(self.share)}."
        if self.level_share and (weak := tally.levels_under(self.level_share)):
            return f" At {as_given(weak[0], qcs[0].result.unit)}, under {share_text(self.level_share)} pass."
        return None


def accepted(verdict: Verdict) -> PassOrFail | None:
    """What a run's verdict means for its unknowns."""
    return "fail" if verdict == "fail" else "pass" if verdict in ("pass", "warn") else None


def judge_qcs(qcs: Sequence[Qc], rule: QcRule, topic: RunRule = "qcs", noun: str = "QC") -> Finding:
    """What some QCs with their own verdicts say together. It is incomplete if it hangs on those with none."""
    if not qcs:
        return Finding(topic, "not_run", "No QC vouches for the results.")
    passed = sum(qc.result.qc == "pass" for qc in qcs)
    message = f"{passed} of {counted(len(qcs), noun)} passed."
    verdict: Verdict
    if passed == len(qcs):
        return Finding(topic, "pass", message)
    if (shortfall := rule.shortfall(qcs, ("pass", None))) is not None:
        verdict, message = "fail", message + shortfall
    elif rule.shortfall(qcs, ("pass",)) is not None:
        verdict = "incomplete"
    else:
        verdict, message = "warn", f"{message} That is enough."
    if failed := [f"{qc.result.sample} ({_why_failed(qc, rule)})" for qc in qcs if qc.result.qc == "fail"]:
        message += f" Failed: {listing(failed, 4)}."
    if unjudged := [f"{qc.result.sample} ({_why_unjudged(qc.result)})" for qc in qcs if qc.result.qc is None]:
        message += f" Not judged: {listing(unjudged, 4)}."
    return Finding(topic, verdict, message)


def _why_failed(qc: Qc, rule: QcRule) -> str:
    result = qc.result
    if result.recovery is None or result.nominal is None:
        return result.reported
    if recovery := rule.recovery_at(qc.level):
        return f"recovery {quantity(result.recovery, '%', ROUGH, recovery)}"
    return f"{result.reported}, nominal {as_given(result.nominal, result.unit)}"


def _why_unjudged(qc: Result) -> str:
    return qc.reported if qc.value is None else "no bias limit and no uncertainty"
