"""What an analyte's interval means, and what to do about each failure."""

from __future__ import annotations

import math
from collections import defaultdict

import numpy as np

from valcli.errors import Status
from valcli.pipeline.standards.results import AnalyteComparison, Finding
from valcli.rounding import NOISE, SIGNED_PERCENT, quantity
from valcli.spec.standards import MixMethod
from valcli.stats.arrays import ROUNDING
from valcli.stats.equivalence import MOST_INJECTIONS, MixFormulas
from valcli.study.standards.records import MIXES, Mixes, MixResponses
from valcli.text import listing

_STATUS: dict[Finding, Status] = {"equivalent": "pass", "too_few": "incomplete"}
_NARROW_PASS: dict[MixMethod, str] = {
    "replicates": "It passes, but not once the uncertainty of the reference mean is counted. Add injections, "
    "or set statistics: by-run, which counts it.",
    "pairs": "It passes the quick screen, but not once the scatter between sequences is counted. "
    "Set statistics: by-run, which counts it, or confirm it against a fresh mix, with method: replicates.",
}
_IN_BLOCKS = (
    "The mixes stand in blocks, not in turn, so a drift of the instrument would pass for a difference, or hide one. "
    "Inject them in turn, or set statistics: by-run, which allows for a drift."
)


def judge(analyte: AnalyteComparison, gone_from_test: bool, borne_out: bool, injections_needed: float) -> None:
    """Fill in an analyte's finding, its status and its message. `borne_out` is the verdict of the stricter test."""
    analyte.finding = _finding(analyte, gone_from_test)
    analyte.status = _STATUS.get(analyte.finding, "fail")
    analyte.narrow_pass = analyte.status == "pass" and not borne_out
    if analyte.finding in ("probably_differ", "too_noisy") and math.isfinite(injections_needed):
        analyte.injections_needed = int(injections_needed)
    analyte.message = _message(analyte)


def is_gone(analyte: MixResponses, injections: list[int]) -> bool:
    """Whether it was looked for in several of these injections, and found in none."""
    measured = analyte.measured
    return (measured.undetected & ~analyte.excluded)[injections].sum() > 1 and bool(
        np.isnan(measured.values[injections]).all()
    )


def _finding(analyte: AnalyteComparison, gone_from_test: bool) -> Finding:
    if analyte.lower is None or analyte.upper is None or analyte.difference is None:
        return "not_detected" if gone_from_test and analyte.reference.n > 1 else "too_few"
    limit = analyte.limit * (1 + NOISE)
    if -limit <= analyte.lower and analyte.upper <= limit:
        return "equivalent"
    if analyte.upper < -limit or analyte.lower > limit:
        return "differ"
    return "probably_differ" if abs(analyte.difference) > limit else "too_noisy"


def _message(analyte: AnalyteComparison) -> str:
    if analyte.finding == "not_detected":
        return "The mixes differ: it is in the reference mix, and has no peak in the test mix."
    if analyte.difference is None or analyte.finding == "too_few":
        counts = f"{analyte.reference.n} in the reference mix and {analyte.test.n} in the test mix"
        if min(analyte.reference.n, analyte.test.n) > 1:
            return "Each mix needs two responses above 0 or, with method: pairs, two whole pairs."
        return f"Each mix needs two responses, and there are {counts}."
    limit = f"±{quantity(analyte.limit, '%')}"
    if analyte.finding == "equivalent":
        return f"The mixes agree within {limit}{', but narrowly: see the warning' if analyte.narrow_pass else ''}."
    if analyte.finding == "differ":
        return f"The mixes differ: the whole interval lies beyond {limit}."
    difference = quantity(analyte.difference, "%", SIGNED_PERCENT, [analyte.limit])
    cause = (
        f"The mixes probably differ: {difference} is beyond {limit}, but the data are too noisy to prove it."
        if analyte.finding == "probably_differ"
        else f"The data are too noisy: {difference} is within {limit}, but its interval is not."
    )
    if analyte.in_blocks and analyte.published:
        cause += " Mixes that stand in blocks have a wider interval: inject them in turn."
    if analyte.injections_needed is None:
        return f"{cause} It is so near the limit that {MOST_INJECTIONS} injections of each mix would not decide."
    return f"{cause} About {analyte.injections_needed} injections of each mix would decide."


def warnings_of(mixes: Mixes, analytes: list[AnalyteComparison], formulas: MixFormulas) -> list[str]:
    warnings = [
        *_gaps(mixes),
        *_without_scatter(analytes),
        *_narrow_passes(analytes, mixes.spec.value.standards.method),
    ]
    if formulas.allows_for_drift:
        return warnings + _without_logarithm(mixes)
    return warnings + [_IN_BLOCKS] * any(analyte.in_blocks for analyte in analytes)


def _without_logarithm(mixes: Mixes) -> list[str]:
    used = [at for mix in MIXES for at in mixes.used[mix]]
    return [
        f"{analyte.name}: The response is not above 0 in {listing(samples)}, and so has no logarithm. "
        "The comparison rests on the other injections."
        for analyte in mixes.analytes
        if (samples := [mixes.injections[at].sample for at in used if analyte.measured.values[at] <= 0])
    ]


def _gaps(mixes: Mixes) -> list[str]:
    """One warning for each set of injections in which some analytes have no response."""
    analytes_by_gap: dict[tuple[str, str], list[str]] = defaultdict(list)
    used = [at for mix in MIXES for at in mixes.used[mix]]
    for analyte in mixes.analytes:
        measured = analyte.measured
        causes = {
            f"The internal standard ({measured.internal_standard}) has no peak": measured.no_standard,
            f"There is no {measured.measure}": np.isnan(measured.values) & ~measured.no_standard,
        }
        for cause, lost in causes.items():
            if samples := [mixes.injections[at].sample for at in used if lost[at] and not analyte.excluded[at]]:
                analytes_by_gap[cause, listing(samples)].append(analyte.name)
    return [
        f"{listing(names)}: {cause} in {samples}. The comparison rests on the other injections."
        for (cause, samples), names in analytes_by_gap.items()
    ]


def _without_scatter(analytes: list[AnalyteComparison]) -> list[str]:
    names = [each.name for each in analytes if each.pooled_cv is not None and each.pooled_cv < 100 * ROUNDING]
    doubt = "The responses of each mix are all the same, so the interval has no width. Are they rounded or copied?"
    return [f"{listing(names)}: {doubt}"] if names else []


def _narrow_passes(analytes: list[AnalyteComparison], method: MixMethod) -> list[str]:
    names = [analyte.name for analyte in analytes if analyte.narrow_pass]
    return [f"{listing(names)}: {_NARROW_PASS[method]}"] if names else []
