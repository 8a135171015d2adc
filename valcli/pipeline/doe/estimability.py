"""Which model a set of runs can bear, and the words for one that it cannot."""

from __future__ import annotations

from collections.abc import Sequence

from valcli.spec.doe import Experiment, ModelName
from valcli.stats.arrays import Floats
from valcli.stats.doe.models import inestimable, model_terms, term_name
from valcli.text import listing

_SHOWN = 10


def chosen_model(experiment: Experiment, points: Floats) -> ModelName:
    """The spec's model, or else the fullest that the points allow. A screening of main effects stays linear."""
    if experiment.model:
        return experiment.model
    candidates: list[ModelName] = ["quadratic", "interactions"]
    if experiment.goal == "robust" or (experiment.design and experiment.design.kind == "plackett-burman"):
        candidates.pop()
    return next((model for model in candidates if not aliasing(points, model, list(experiment.factors))), "linear")


def aliasing(points: Floats, model: ModelName, names: Sequence[str]) -> str:
    """A sentence that names the terms which the points cannot estimate. Empty if there are none."""
    clauses = []
    for term, partners in inestimable(points, model_terms(model, len(names))).items():
        others = listing([term_name(partner, names) for partner in partners], 4)
        never_changes = partners in ([], [()]) and len(term) == 1
        fault = "never changes" if never_changes else f"is aliased with {others}" if others else "has no run to show it"
        clauses.append(f"{term_name(term, names)} {fault}")
    more = f"; and {len(clauses) - _SHOWN} more terms" if len(clauses) > _SHOWN else ""
    return f"{'; '.join(clauses[:_SHOWN])}{more}." if clauses else ""


def remedy(model: ModelName) -> str:
    """What to do about a model that the design as a whole cannot estimate."""
    return {
        "linear": "Vary each factor on its own, as the runs of `valcli doe design` do, or remove it from the spec.",
        "interactions": "Use model: linear, or a design of resolution V or more.",
        "quadratic": "Use a simpler model, or a central-composite or box-behnken design with centre points.",
    }[model]
