"""Whether any factor moves a response by more than the limit."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from valcli.pipeline.doe.coding import is_central
from valcli.pipeline.doe.next_runs import surface_of
from valcli.pipeline.doe.results import ResponseFit, Sensitivity
from valcli.pipeline.nulls import known
from valcli.pipeline.outcome import worst_status
from valcli.rounding import NOISE, PERCENT, quantity
from valcli.stats.doe.models import model_matrix, term_name
from valcli.stats.doe.regression import Fit
from valcli.stats.doe.surface import extremes_along
from valcli.text import listing


def judge_robustness(response: ResponseFit, fit: Fit, names: Sequence[str], limit: float, alpha: float) -> None:
    """Each factor goes from low to high with the others at their centres.

    For a first-order model, this is the effect in % of Vander Heyden et al., J. Pharm. Biomed. Anal. 24 (2001) 723.
    """
    centre = abs(float(fit.estimates[0]))
    if not centre:
        response.status = "incomplete"
        response.warnings.append("The response is 0 at the centre, so a change in % of it cannot be judged.")
        return
    surface = surface_of(fit)
    swings = np.vstack(
        [np.diff(model_matrix(extremes_along(surface, at), fit.terms), axis=0) for at in range(len(names))]
    )
    changes, margins = 100 * swings @ fit.estimates / centre, 100 * fit.margin(swings, alpha) / centre
    response.robustness = [
        Sensitivity(
            name, change, known(change - margin), known(change + margin), limit, _verdict(change, margin, limit)
        )
        for name, change, margin in zip(names, changes.tolist(), margins.tolist(), strict=True)
    ]
    response.status = "fail" if any(each.verdict == "fail" for each in response.robustness) else "pass"
    response.warnings += _doubts(response, fit, names, limit)
    if (bend := 100 * _unexplained_at_centre(fit) / centre) > limit:
        response.status = worst_status([response.status, "incomplete"])
        response.warnings.append(
            f"The centre points lie {quantity(bend, '%', PERCENT, [limit])} from the other runs. Some factor moves the "
            "response the same way at low and at high, and only a design for model: quadratic can tell which."
        )


def _unexplained_at_centre(fit: Fit) -> float:
    """A factor that peaks at its centre has no effect from low to high, however much it matters."""
    central = is_central(fit.points)
    if central.all() or not central.any():
        return 0.0
    return abs(float(fit.residuals[central].mean() - fit.residuals[~central].mean()))


def _verdict(change: float, margin: float, limit: float) -> Literal["pass", "warn", "fail"]:
    return "fail" if abs(change) > limit * (1 + NOISE) else "warn" if abs(change) + margin > limit else "pass"


def _doubts(response: ResponseFit, fit: Fit, names: Sequence[str], limit: float) -> Iterator[str]:
    percent = quantity(limit, "%")
    if unsure := [each.factor for each in response.robustness if each.verdict == "warn"]:
        yield f"The change with {listing(unsure)} is within {percent}, but the runs are too noisy to rule out more."
    strong = [
        term_name(term, names)
        for term, estimate in zip(fit.terms, fit.estimates, strict=True)
        if len(set(term)) == 2 and 200 * abs(estimate) > limit * abs(fit.estimates[0])
    ]
    if strong:
        yield f"Two factors together move the response by over {percent} ({listing(strong)}). Each is judged alone."
