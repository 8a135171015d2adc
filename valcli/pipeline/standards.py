"""Do two standard mixes agree? Two one-sided tests for each analyte, and what to do about each failure."""

from __future__ import annotations

import math
import os
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from valcli.errors import Status
from valcli.pipeline.outcome import known, worst_status
from valcli.readers.peak_table import InputFile
from valcli.rounding import NOISE, SIGNED_PERCENT, quantity
from valcli.spec.loader import load_document
from valcli.spec.standards import MixMethod, StandardsModel
from valcli.stats.arrays import ROUNDING, Floats
from valcli.stats.equivalence import (
    MOST_INJECTIONS,
    MixSummary,
    agree_as_a_ratio,
    compare,
    injections_to_decide,
    margin_per_cv,
    summarise_pairs,
    summarise_replicates,
)
from valcli.study.mixes import MIXES, LeftOut, Mix, Mixes, MixInjection, MixResponses, read_mixes
from valcli.text import listing
from valcli.version import RESULT_FORMAT, VERSION

Finding = Literal["equivalent", "differ", "probably_differ", "too_noisy", "not_detected", "too_few"]
_STATUS: dict[Finding, Status] = {"equivalent": "pass", "too_few": "incomplete"}
_NARROW_PASS: dict[MixMethod, str] = {
    "replicates": "It passes, but not once the uncertainty of the reference mean is counted. Add injections.",
    "pairs": "It passes the quick screen, but not once the scatter between sequences is counted. "
    "Confirm it against a fresh mix, with method: replicates.",
}


@dataclass(frozen=True)
class MixFigures:
    """One analyte in one mix. `cv` is in % of this mix's own mean."""

    n: int
    mean: float | None
    cv: float | None


@dataclass(kw_only=True)
class AnalyteComparison:
    """Test minus reference, in % of the reference mean.

    `injections_needed` is the total for each mix that would decide, if the difference and the scatter hold.
    `cv_at_no_difference` is the highest pooled CV that could pass: the top of the acceptance boundary.
    `narrow_pass` marks a pass that a stricter test does not bear out.
    """

    name: str
    status: Status = "incomplete"
    difference: float | None
    lower: float | None
    upper: float | None
    df: int | None
    limit: float
    pooled_cv: float | None
    cv_at_no_difference: float | None
    finding: Finding = "too_few"
    narrow_pass: bool = False
    injections_needed: int | None = None
    message: str = ""
    reference: MixFigures
    test: MixFigures
    measure: str
    internal_standard: str | None
    responses: list[float | None] = field(repr=False)  # one for each of the result's injections


@dataclass(frozen=True, kw_only=True)
class StandardsResult:
    """Two mixes compared. Its fields are the keys of the result JSON."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    title: str
    status: Status
    method: MixMethod
    limit: float
    alpha: float
    spec: InputFile
    inputs: list[InputFile]
    settings: dict[str, Any]
    exclusions: list[LeftOut]
    warnings: list[str]
    injections: list[MixInjection]
    analytes: list[AnalyteComparison]


def compare_standards(spec: str | os.PathLike[str]) -> StandardsResult:
    """Test whether the two standard mixes of a spec agree, analyte by analyte. Nothing is written.

    Raises `InputError` if the spec or its data cannot be used.
    """
    document = load_document(Path(spec), StandardsModel)
    settings, mixes = document.value.standards, read_mixes(document)
    analytes = _compare(mixes)
    return StandardsResult(
        title=document.value.title or document.path.stem,
        status=worst_status(analyte.status for analyte in analytes),
        method=settings.method,
        limit=settings.limit,
        alpha=settings.alpha,
        spec=InputFile(str(document.path), document.sha256, "spec"),
        inputs=list(mixes.inputs),
        settings=document.value.model_dump(mode="json"),
        exclusions=mixes.exclusions,
        warnings=[
            *mixes.warnings,
            *_gaps(mixes),
            *_without_scatter(analytes),
            *_narrow_passes(analytes, settings.method),
        ],
        injections=mixes.injections,
        analytes=analytes,
    )


def _responses(mixes: Mixes, mix: Mix) -> Floats:
    return np.array([analyte.signal.values[mixes.used[mix]] for analyte in mixes.analytes])


def _summary(mixes: Mixes, mix: Mix) -> MixSummary:
    responses = _responses(mixes, mix)
    if mixes.spec.value.standards.method == "pairs":
        return summarise_pairs(responses[:, ::2], responses[:, 1::2])
    return summarise_replicates(responses)


def _independent_summary(mixes: Mixes, mix: Mix) -> MixSummary:
    """The two injections of a pair share their sequence's drift, so they count as one."""
    responses = _responses(mixes, mix)
    paired = mixes.spec.value.standards.method == "pairs"
    return summarise_replicates((responses[:, ::2] + responses[:, 1::2]) / 2 if paired else responses)


def _figures(summary: MixSummary, row: int) -> MixFigures:
    return MixFigures(int(summary.n[row]), known(summary.mean[row]), known(100 * summary.sd[row] / summary.mean[row]))


def _compare(mixes: Mixes) -> list[AnalyteComparison]:
    settings = mixes.spec.value.standards
    reference, test = _summary(mixes, "reference"), _summary(mixes, "test")
    found = compare(reference, test, settings.alpha)
    limits = np.array([analyte.limit for analyte in mixes.analytes])
    highest_cvs = limits / margin_per_cv(reference.n, test.n, found.df, settings.alpha)
    needed = injections_to_decide(found, limits, settings.alpha, settings.method == "pairs")
    independent = _independent_summary(mixes, "reference"), _independent_summary(mixes, "test")
    borne_out = agree_as_a_ratio(*independent, limits * (1 + NOISE), settings.alpha)
    comparisons = []
    for row, analyte in enumerate(mixes.analytes):
        has_interval = math.isfinite(found.lower[row])
        comparison = AnalyteComparison(
            name=analyte.name,
            difference=known(found.difference[row]),
            lower=known(found.lower[row]),
            upper=known(found.upper[row]),
            df=int(found.df[row]) if has_interval else None,
            limit=analyte.limit,
            pooled_cv=known(found.pooled_cv[row]),
            cv_at_no_difference=float(highest_cvs[row]) if has_interval else None,
            reference=_figures(reference, row),
            test=_figures(test, row),
            measure=analyte.signal.measure,
            internal_standard=analyte.signal.internal_standard,
            responses=[known(value) for value in analyte.signal.values.tolist()],
        )
        comparison.finding = _finding(comparison, _is_gone(analyte, mixes.used["test"]))
        comparison.status = _STATUS.get(comparison.finding, "fail")
        comparison.narrow_pass = comparison.status == "pass" and not borne_out[row]
        if comparison.finding in ("probably_differ", "too_noisy") and math.isfinite(needed[row]):
            comparison.injections_needed = int(needed[row])
        comparison.message = _message(comparison)
        comparisons.append(comparison)
    return comparisons


def _is_gone(analyte: MixResponses, injections: list[int]) -> bool:
    """Whether it was looked for in several of these injections, and found in none."""
    signal = analyte.signal
    return (signal.undetected & ~analyte.excluded)[injections].sum() > 1 and bool(
        np.isnan(signal.values[injections]).all()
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
    if analyte.injections_needed is None:
        return f"{cause} It is so near the limit that {MOST_INJECTIONS} injections of each mix would not decide."
    return f"{cause} About {analyte.injections_needed} injections of each mix would decide."


def _gaps(mixes: Mixes) -> list[str]:
    """One warning for each set of injections in which some analytes have no response."""
    analytes_by_gap: dict[tuple[str, str], list[str]] = defaultdict(list)
    used = [at for mix in MIXES for at in mixes.used[mix]]
    for analyte in mixes.analytes:
        signal = analyte.signal
        causes = {
            f"The internal standard ({signal.internal_standard}) has no peak": signal.no_standard,
            f"There is no {signal.measure}": np.isnan(signal.values) & ~signal.no_standard,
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
