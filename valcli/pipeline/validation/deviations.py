"""How far each injection lies from its like, for every analyte: the first sign of a bad vial."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Bools, Floats, finite, only, quiet
from valcli.stats.groups import Groups, distinct
from valcli.study.records import Study
from valcli.vocabulary import CONTROL_ROLES, MATRIX_ROLES

_LEAST_FOR_A_MEDIAN = 3
_MAD_TO_SD = 1.4826  # for a normal distribution (Rousseeuw and Croux 1993, J. Am. Stat. Assoc. 88, 1273)
_ODD_SDS = 3.0
_LEAST_ODD = 0.08  # as a logarithm: about 8%


@dataclass(frozen=True)
class Deviations:
    """Analytes by the study's injections. NaN where an injection is not spiked, or is excluded."""

    off: Floats  # ln(signal / that of its like), less its run's common shift
    no_result: Bools  # spiked, but with no peak
    is_odd: Bools  # it stands out of its analyte's own scatter, or has no result
    nominal: Floats  # its own, in `unit`
    level: Floats  # its level's nominal, in the result unit
    standard_share: Floats  # the internal standard, in % of its run's calibrators


@quiet
def deviations_of(study: Study, results: Mapping[int, AnalyteResult]) -> Deviations:
    """For the analytes at these positions, in their order.

    A point is held against the median of its role and level, so that a bad vial cannot hide by bending its own curve.
    A level too small for a median is held against its nominal.
    """
    peaks = study.targets.panel(list(results))
    rows, columns = np.nonzero(peaks.injection >= 0)

    def by_injection(values: Floats) -> Floats:
        table = np.full((len(results), len(study.injections)), np.nan)
        table[rows, peaks.injection[rows, columns]] = values
        return table

    def of_peaks(values: Floats) -> Floats:
        return by_injection(values[rows, columns])

    def of_points(name: str) -> Floats:
        return by_injection(np.concatenate([getattr(result.points, name) for result in results.values()]))

    spiked = peaks.of_role("calibrator", *CONTROL_ROLES, *MATRIX_ROLES) & (np.abs(peaks.level) > 0)
    signal = np.where(np.isnan(peaks.response), peaks.concentration, peaks.response)
    measured = of_peaks(only(spiked, finite(np.log(signal / np.nan_to_num(peaks.weighed, nan=1.0)))))
    like = _alike(study, of_peaks(only(spiked, peaks.level)))
    off = measured - like.spread(like.median(measured))
    has_median = like.spread(like.count(~np.isnan(measured)).astype(float)) >= _LEAST_FOR_A_MEDIAN
    runs = Groups(np.broadcast_to(study.run_of, off.shape), (len(study.runs),))
    off -= np.nan_to_num(runs.spread(runs.median(only(has_median, off))))
    from_nominal = only(~np.isnan(measured), np.log(np.maximum(1 + of_points("bias") / 100, 0.01)))
    off = np.where(has_median | np.isnan(from_nominal), off, from_nominal)

    scatter = _MAD_TO_SD * Groups(np.zeros(off.shape, np.intp), (1,)).median(np.abs(off))
    no_result = of_peaks((spiked & ~peaks.detected & ~peaks.no_standard).astype(float)) > 0
    stands_out = np.abs(off) > np.where(has_median, np.fmax(_ODD_SDS * scatter, _LEAST_ODD), _LEAST_ODD)
    factors = np.array([result.method.preparation_factor for result in results.values()])[:, None]
    return Deviations(
        off=off,
        no_result=no_result,
        is_odd=stands_out | no_result,
        nominal=of_peaks(peaks.weighed),
        level=of_peaks(peaks.nominal) * factors,
        standard_share=of_points("is_share"),
    )


def _alike(study: Study, level: Floats) -> Groups:
    """Injections of one role, level, storage and dilution should give one response."""
    kinds: dict[object, int] = {}
    kind = [
        kinds.setdefault((each.role, each.condition, each.time, each.dilution or 1), len(kinds))
        for each in study.injections
    ]
    levels, _ = distinct(level)
    return distinct(only(levels.index >= 0, levels.index * len(kinds) + np.array(kind)))[0]
