"""The entry point: a spec to two one-sided tests for each analyte."""

from __future__ import annotations

import math
import os
from pathlib import Path

import numpy as np

from valcli.pipeline.nulls import known, listed
from valcli.pipeline.outcome import worst_status
from valcli.pipeline.standards.findings import is_gone, judge, warnings_of
from valcli.pipeline.standards.results import AnalyteComparison, MixFigures, PublishedInterval, StandardsResult
from valcli.rounding import NOISE
from valcli.spec.data import title_of
from valcli.spec.loader import load_document
from valcli.spec.standards import StandardsModel
from valcli.stats.equivalence import (
    Comparison,
    MixSummary,
    TwoMixes,
    agree_as_a_ratio,
    injections_to_decide,
)
from valcli.stats.formulas import FORMULAS, Formulas
from valcli.study.sources import spec_file
from valcli.study.standards.mixes import read_mixes
from valcli.study.standards.records import Mixes


def compare_standards(spec: str | os.PathLike[str]) -> StandardsResult:
    """Test whether the two standard mixes of a spec agree, analyte by analyte. Nothing is written.

    Raises `InputError` if the spec or its data cannot be used.
    """
    document = load_document(Path(spec), StandardsModel)
    settings, mixes = document.value.standards, read_mixes(document)
    statistics = document.value.statistics or document.value.default_statistics
    formulas = FORMULAS[statistics]
    analytes = _compare(mixes, formulas)
    return StandardsResult(
        title=title_of(document),
        status=worst_status(analyte.status for analyte in analytes),
        method=settings.method,
        statistics=statistics,
        limit=settings.limit,
        alpha=settings.alpha,
        spec=spec_file(document),
        inputs=list(mixes.inputs),
        settings=document.value.model_dump(mode="json") | {"statistics": statistics},
        exclusions=mixes.exclusions,
        warnings=[*mixes.warnings, *warnings_of(mixes, analytes, formulas.mixes)],
        injections=mixes.injections,
        analytes=analytes,
    )


def _two_mixes(mixes: Mixes) -> TwoMixes:
    used = np.array([*mixes.used["reference"], *mixes.used["test"]])
    responses = np.array([analyte.measured.values[used] for analyte in mixes.analytes])
    is_test = np.arange(len(used)) >= len(mixes.used["reference"])
    return TwoMixes(responses, is_test, used.astype(float), mixes.spec.value.standards.method == "pairs")


def _interval(comparison: Comparison, row: int) -> PublishedInterval:
    return PublishedInterval(
        *(known(ends[row]) for ends in (comparison.difference, comparison.lower, comparison.upper))
    )


def _figures(summary: MixSummary, row: int) -> MixFigures:
    return MixFigures(int(summary.n[row]), known(summary.mean[row]), known(100 * summary.sd[row] / summary.mean[row]))


def _compare(mixes: Mixes, formulas: Formulas) -> list[AnalyteComparison]:
    settings, both = mixes.spec.value.standards, _two_mixes(mixes)
    reference, test = both.summaries()
    found = formulas.mixes.compare(both, settings.alpha)
    published = formulas.beside and formulas.beside.mixes.compare(both, settings.alpha)
    limits = np.array([analyte.limit for analyte in mixes.analytes])
    highest_cvs = formulas.mixes.room(0, limits) / found.margin
    needed = injections_to_decide(found, limits, settings.alpha, both.paired, formulas.mixes)
    borne_out = agree_as_a_ratio(both, limits * (1 + NOISE), settings.alpha) | formulas.mixes.allows_for_drift
    in_blocks = both.in_blocks().tolist()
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
            in_blocks=in_blocks[row],
            published=_interval(published, row) if published else None,
            reference=_figures(reference, row),
            test=_figures(test, row),
            measure=analyte.measured.measure,
            internal_standard=analyte.measured.internal_standard,
            responses=listed(analyte.measured.values),
        )
        judge(comparison, is_gone(analyte, mixes.used["test"]), bool(borne_out[row]), float(needed[row]))
        comparisons.append(comparison)
    return comparisons
