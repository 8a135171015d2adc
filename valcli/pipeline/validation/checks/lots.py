"""QCs in lots of matrix count in their level's figures, and outnumber its other QCs. These must pass alone too."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import Bound, Check, as_given, at_level, compare
from valcli.spec.acceptance import CheckId
from valcli.stats.arrays import Floats
from valcli.study.records import Study


def without_lots(id: CheckId, result: AnalyteResult, study: Study) -> Iterator[Check]:
    """Only failures: where these QCs pass, the level's own checks say all."""
    limits, points = result.method.acceptance, result.points
    if not limits.matrix_lots or not result.lots:
        return
    in_lot = np.array([bool(study.injections[at].lot) for at in points.injection.tolist()])
    qcs = (np.array(points.role) == "qc") & points.judged & ~np.isnan(points.result)
    for position, (nominal, level) in enumerate(result.levels_with_nominal):
        own = qcs & np.isclose(points.nominal * result.method.preparation_factor, nominal, atol=0)
        if not (own & in_lot).any() or not (others := own & ~in_lot).any():
            continue
        runs = [
            (points.result * points.nominal / points.weighed)[others & (points.run == run)]
            for run in np.unique(points.run[others])
        ]
        for judged_by, name, value in _figures(runs, nominal, limits.qc_bias == "each_run"):
            bound: Bound = "within" if id == "qc.bias" else "at_most"
            limit = at_level(limits, "bias" if id == "qc.bias" else "cv", position == 0)
            if judged_by == id and limit is not None:
                subject = f"Without the QCs in lots, {name} at {as_given(nominal, result.result_unit)}"
                check = compare(id, subject, value, bound, limit, nominal=nominal, level=level)
                if check.verdict == "fail":
                    yield check


def _figures(runs: list[Floats], nominal: float, each_run: bool) -> Iterator[tuple[CheckId, str, float]]:
    results = np.concatenate(runs)
    mean, df = float(results.mean()), len(results) - len(runs)
    worst = max((100 * (float(run.mean()) / nominal - 1) for run in (runs if each_run else [results])), key=abs)
    yield "qc.bias", "the bias of the worst run" if each_run else "the bias", worst
    if df and mean > 0:
        within = sum(len(run) * float(run.var()) for run in runs) / df
        yield "qc.repeatability", "the repeatability RSD", 100 * within**0.5 / mean
    if len(runs) > 1 and mean > 0:
        yield "qc.intermediate", "the CV over all runs", 100 * float(results.std(ddof=1)) / mean
