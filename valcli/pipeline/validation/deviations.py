"""How far each injection lies from its like, for every analyte: the first sign of a bad vial."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from valcli.bundles import bundle
from valcli.pipeline.surrogates import Surrogates
from valcli.pipeline.validation.results import AnalyteResult
from valcli.stats.arrays import Bools, Floats, Ints, finite, only, pick, quiet
from valcli.stats.groups import Groups, distinct
from valcli.study.records import Study
from valcli.vocabulary import CONTROL_ROLES, MATRIX_ROLES

_LEAST_FOR_A_MEDIAN = 3
_MAD_TO_SD = 1.4826  # for a normal distribution (Rousseeuw and Croux 1993, J. Am. Stat. Assoc. 88, 1273)
_ODD_SDS = 3.0
_LEAST_ODD = 0.08  # as a logarithm: about 8%


@bundle
class Deviations:
    """Analytes by the study's injections. NaN where an injection is not spiked, or is excluded."""

    off: Floats  # ln(signal / that of its like), less its run's common shift
    no_result: Bools  # spiked, but with no peak
    is_odd: Bools  # it stands out of its analyte's own scatter, or has no result
    nominal: Floats  # its own, in `unit`
    level: Floats  # its level's nominal, in the result unit
    standard_share: Floats  # the internal standard, in % of its run's calibrators
    surrogate_share: Floats  # the surrogate that was found in a control, in % of its median
    preparation: Ints  # for each injection, the first that was drawn from its preparation
    whole_preparation: Bools  # it has repeat injections, and they are all odd

    def with_repeats(self, row: int, injection: int) -> list[int]:
        """The injection, and its repeats if the fault lies in their preparation."""
        if not self.whole_preparation[row, injection]:
            return [injection]
        return list(np.flatnonzero(self.preparation == self.preparation[injection]).tolist())


@quiet
def deviations_of(study: Study, results: Mapping[int, AnalyteResult], surrogates: Surrogates) -> Deviations:
    """For the analytes at these positions, in their order.

    A point is held against the median of its role and level, so that a bad vial cannot hide by bending its own curve.
    A level too small for a median is held against its nominal. A control is corrected by its surrogate first.
    """
    peaks = study.targets.panel(list(results))
    rows, columns = np.nonzero(peaks.injection >= 0)

    def by_injection(values: Floats) -> Floats:
        table = np.full((len(results), len(study.injections)), np.nan)
        table[rows, peaks.injection[rows, columns]] = values
        return table

    def of_peaks(values: Floats) -> Floats:
        return by_injection(values[rows, columns])

    def where(marked: Bools) -> Bools:
        return of_peaks(marked.astype(float)) > 0

    def of_points(name: str) -> Floats:
        return by_injection(np.concatenate([getattr(result.points, name) for result in results.values()]))

    spiked = peaks.of_role("calibrator", *CONTROL_ROLES, *MATRIX_ROLES) & (np.abs(peaks.level) > 0)
    signal = np.where(np.isnan(peaks.response), peaks.concentration, peaks.response)
    measured = of_peaks(only(spiked, finite(np.log(signal / np.nan_to_num(peaks.weighed, nan=1.0)))))
    is_calibrator, is_control = (where(peaks.of_role(*roles)) for roles in (["calibrator"], CONTROL_ROLES))
    surrogate_share = _surrogate_shares(study, list(results), surrogates, is_control)
    measured -= np.nan_to_num(finite(np.log(surrogate_share / 100)))
    like = _alike(study, of_peaks(only(spiked, peaks.level)))
    off = measured - like.spread(like.median(measured))
    preparation = np.arange(len(study.injections))
    preparation[peaks.injection[rows, columns]] = peaks.preparation[rows, columns]
    preparations = Groups(np.broadcast_to(preparation, off.shape), preparation.shape)
    repeats = preparations.spread(preparations.count(where(spiked)).astype(float))
    has_median = like.spread(like.sum(only(~np.isnan(measured), 1 / repeats))) > _LEAST_FOR_A_MEDIAN - 0.5
    runs = Groups(np.broadcast_to(study.run_of, off.shape), (len(study.runs),))
    off -= np.nan_to_num(runs.spread(runs.median(only(has_median, off))))
    from_nominal = only(~np.isnan(measured), np.log(np.maximum(1 + of_points("bias") / 100, 0.01)))
    from_nominal = _unbent(from_nominal, only(is_calibrator, measured), runs)
    off = np.where(has_median | np.isnan(from_nominal), off, from_nominal)

    scatter = _MAD_TO_SD * _row_medians(np.abs(off))
    no_result = where(spiked & ~peaks.detected & ~peaks.no_standard)
    stands_out = np.abs(off) > np.where(has_median, np.fmax(_ODD_SDS * scatter, _LEAST_ODD), _LEAST_ODD)
    is_odd = stands_out | no_result
    factors = np.array([result.method.preparation_factor for result in results.values()])[:, None]
    return Deviations(
        off=off,
        no_result=no_result,
        is_odd=is_odd,
        nominal=of_peaks(peaks.weighed),
        level=of_peaks(peaks.nominal) * factors,
        standard_share=of_points("is_share"),
        surrogate_share=surrogate_share,
        preparation=preparation,
        whole_preparation=(repeats > 1) & (preparations.spread(preparations.count(is_odd).astype(float)) == repeats),
    )


def _row_medians(values: Floats) -> Floats:
    ranked, n = np.sort(values), (~np.isnan(values)).sum(axis=-1, keepdims=True)
    return (pick(ranked, (n - 1) // 2) + pick(ranked, n // 2)) / 2


def _surrogate_shares(study: Study, positions: list[int], surrogates: Surrogates, is_control: Bools) -> Floats:
    found = np.full(is_control.shape, np.nan)
    for row, position in enumerate(positions):
        if (surrogate := study.targets.analytes[position].surrogate) is not None:
            found[row] = only(is_control[row], surrogates.found[surrogate])
    shares: Floats = 100 * found / _row_medians(found)
    return shares


def _unbent(from_nominal: Floats, response_factors: Floats, runs: Groups) -> Floats:
    """A bad calibrator bends its curve, so that the sound ones read off too. It cannot bend its run's median response
    factor, which takes the curve's place wherever most calibrators lie closer to it. All are logarithms.
    """
    from_median = response_factors - runs.spread(runs.median(response_factors))
    has_median = runs.spread(runs.count(~np.isnan(from_median)).astype(float)) > _LEAST_FOR_A_MEDIAN
    usable = has_median & ~np.isnan(from_median)
    is_closer = _row_medians(only(usable, np.abs(from_median))) < _row_medians(only(usable, np.abs(from_nominal)))
    return np.where(usable & is_closer, from_median, from_nominal)


def _alike(study: Study, level: Floats) -> Groups:
    """Injections of one role, level, storage and dilution should give one response."""
    kinds: dict[object, int] = {}
    kind = [
        kinds.setdefault((each.role, each.condition, each.time, each.dilution or 1), len(kinds))
        for each in study.injections
    ]
    levels, _ = distinct(level)
    return distinct(only(levels.index >= 0, levels.index * len(kinds) + np.array(kind)))[0]
