"""The entry point: a spec to two one-sided tests for each analyte."""

from __future__ import annotations

import math
import os
from pathlib import Path

import numpy as np

from valcli.pipeline.nulls import known, listed
from valcli.pipeline.outcome import worst_status
from valcli.pipeline.standards.findings import is_gone, judge, warnings_of
from valcli.pipeline.standards.results import AnalyteComparison, MixFigures, StandardsResult
from valcli.rounding import NOISE
from valcli.spec.data import title_of
from valcli.spec.loader import load_document
from valcli.spec.standards import StandardsModel
from valcli.stats.arrays import Floats
from valcli.stats.equivalence import (
    MixSummary,
    agree_as_a_ratio,
    compare,
    injections_to_decide,
    margin_per_cv,
    summarise_pairs,
    summarise_replicates,
)
from valcli.study.sources import spec_file
from valcli.study.standards.mixes import read_mixes
from valcli.study.standards.records import Mix, Mixes


def compare_standards(spec: str | os.PathLike[str]) -> StandardsResult:
    """Test whether the two standard mixes of a spec agree, analyte by analyte. Nothing is written.

    Raises `InputError` if the spec or its data cannot be used.
    """
    document = load_document(Path(spec), StandardsModel)
    settings, mixes = document.value.standards, read_mixes(document)
    analytes = _compare(mixes)
    return StandardsResult(
        title=title_of(document),
        status=worst_status(analyte.status for analyte in analytes),
        method=settings.method,
        limit=settings.limit,
        alpha=settings.alpha,
        spec=spec_file(document),
        inputs=list(mixes.inputs),
        settings=document.value.model_dump(mode="json"),
        exclusions=mixes.exclusions,
        warnings=[*mixes.warnings, *warnings_of(mixes, analytes)],
        injections=mixes.injections,
        analytes=analytes,
    )


def _responses(mixes: Mixes, mix: Mix) -> Floats:
    return np.array([analyte.measured.values[mixes.used[mix]] for analyte in mixes.analytes])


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
            measure=analyte.measured.measure,
            internal_standard=analyte.measured.internal_standard,
            responses=listed(analyte.measured.values),
        )
        judge(comparison, is_gone(analyte, mixes.used["test"]), bool(borne_out[row]), float(needed[row]))
        comparisons.append(comparison)
    return comparisons
