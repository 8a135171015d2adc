"""The run list of a designed experiment."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from valcli.errors import Status
from valcli.pipeline.doe.coding import Coding, Settings
from valcli.pipeline.doe.estimability import aliasing, chosen_model, remedy
from valcli.pipeline.doe.layout import KEYS_OF_KIND, Layout, PointKind, lay_out
from valcli.readers.peak_table import InputFile
from valcli.spec.data import title_of
from valcli.spec.doe import Design, DesignKind, DoeModel, Factor, ModelName
from valcli.spec.fields import Mistake
from valcli.spec.loader import load_document
from valcli.stats.arrays import Floats
from valcli.stats.doe.designs import random_order
from valcli.stats.doe.fractions import Fraction, SignedTerm
from valcli.stats.doe.models import model_terms, term_name
from valcli.study.doe.exported import sample_name
from valcli.study.doe.run_lists import MOST_RUNS
from valcli.study.doe.runs import Spec
from valcli.study.sources import spec_file
from valcli.text import listing
from valcli.version import RESULT_FORMAT, VERSION

_NOTICEABLE = 0.01  # in coded units: rounding that moves a level by less is not worth a warning


@dataclass(frozen=True)
class PlannedRun:
    """One run, numbered in the order in which it is to be made."""

    run: int
    sample: str | None
    kind: PointKind
    settings: Settings


@dataclass(frozen=True)
class Alias:
    """An effect, and those that the design cannot tell from it. A leading minus marks an opposite sign."""

    term: str
    aliases: list[str]


@dataclass(frozen=True, kw_only=True)
class DesignResult:
    """A design. Its fields are the keys of the result JSON."""

    format: int = RESULT_FORMAT
    version: str = VERSION
    title: str
    status: Status = "pass"
    kind: DesignKind
    model: ModelName
    resolution: int | None
    generators: list[str]
    aliases: list[Alias]
    alpha: float | None
    seed: int | None
    factors: dict[str, Factor]
    responses: list[str]
    runs: list[PlannedRun]
    spec: InputFile
    settings: dict[str, Any]
    warnings: list[str]


def design_experiment(spec: str | os.PathLike[str]) -> DesignResult:
    """The runs that a spec's design calls for, in the instrument's units and in run order. Nothing is written.

    Raises `InputError` if the design cannot be made, or cannot estimate the spec's model.
    """
    document = load_document(Path(spec), DoeModel)
    experiment, design = document.value.doe, document.value.doe.design
    if design is None:
        raise document.error(["doe"], 'The key "design" is missing.', "Add one, as in design: {kind: full-factorial}.")
    coding = Coding(experiment.factors)
    layout = _layout(document, design)
    warnings = [*_idle_keys(design), *_moved_levels(document, design, layout, coding)]
    settings = coding.settable(layout.points)
    model = _bearable_model(document, coding.coded(settings))
    if len(settings) == len(model_terms(model, len(coding.names))):
        warnings.append("No run is spare to measure the noise, so the fit will use Lenth's method. Add centre points.")
    order = random_order(len(settings), design.seed) if design.randomize else range(len(settings))
    fraction = layout.fraction or Fraction(len(coding.names))
    return DesignResult(
        title=title_of(document),
        kind=design.kind,
        model=model,
        resolution=fraction.resolution,
        generators=[
            f"{coding.names[each.factor]} = {signed_name((each.sign, each.product), coding.names)}"
            for each in fraction.generators
        ],
        aliases=[
            Alias(term_name(term, coding.names), [signed_name(alias, coding.names) for alias in chain])
            for term, chain in fraction.aliases().items()
        ],
        alpha=layout.alpha,
        seed=design.seed if design.randomize else None,
        factors=experiment.factors,
        responses=list(experiment.response),
        runs=[
            PlannedRun(
                run,
                sample_name(experiment, str(run)) if experiment.sample_names else None,
                layout.kinds[at],
                coding.named(settings[at]),
            )
            for run, at in enumerate(order, 1)
        ],
        spec=spec_file(document),
        settings=document.value.model_dump(mode="json"),
        warnings=warnings,
    )


def signed_name(alias: SignedTerm, names: Sequence[str]) -> str:
    """`GT:GF` or `-GT:GF`."""
    sign, term = alias
    return ("-" if sign < 0 else "") + term_name(term, names)


def _layout(spec: Spec, design: Design) -> Layout:
    try:
        layout = lay_out(spec.value.doe, design)
    except Mistake as mistake:
        raise spec.error(("doe", "design", mistake.key or "kind"), mistake.cause, mistake.fix) from None
    if len(layout.points) > MOST_RUNS:
        cause = f"The design would have {len(layout.points)} runs, over the limit of {MOST_RUNS}."
        raise spec.error(("doe", "design", "replicates"), cause, "Use fewer replicates.")
    return layout


def _bearable_model(spec: Spec, points: Floats) -> ModelName:
    model = chosen_model(spec.value.doe, points)
    if fault := aliasing(points, model, list(spec.value.doe.factors)):
        raise spec.error(("doe", "model"), f"This design cannot estimate the {model} model: {fault}", remedy(model))
    return model


def _idle_keys(design: Design) -> Iterator[str]:
    for key in KEYS_OF_KIND["central-composite"]:
        if getattr(design, key) and key not in KEYS_OF_KIND[design.kind]:
            yield f"The key {key} means nothing to a {design.kind} design, and was not used."


def _moved_levels(spec: Spec, design: Design, layout: Layout, coding: Coding) -> Iterator[str]:
    """Where steps and bounds take a factor off the design's levels. Raises where they leave no design."""
    levels = np.unique(layout.points)[:, None]
    ideal, settable = coding.actual(levels), coding.settable(levels)
    low, high = coding.settable(np.array([[-1.0], [1.0]]))
    for at, (name, factor) in enumerate(spec.value.doe.factors.items()):
        if low[at] == high[at]:
            cause = f"With a step of {coding.steps[at]:g}, low and high are the same setting."
            raise spec.error(("doe", "factors", name), cause, "Move them further apart, or give a finer step.")
        slack = _NOTICEABLE * coding.half_range[at]
        beyond = (ideal[:, at] < factor.bounds[0] - slack) | (ideal[:, at] > factor.bounds[1] + slack)
        if beyond.any() and design.alpha is not None:
            cause = f"The design cannot fit inside the bounds: {name} would be set to {ideal[beyond, at][0]:g}."
            fix = "Narrow low and high, use alpha: face-centred, or leave alpha out to stop the star at the bounds."
            raise spec.error(("doe", "factors", name), cause, fix)
        moved = np.abs(settable[:, at] - ideal[:, at]) > slack
        for chosen, why in ((beyond, "kept inside its bounds"), (moved & ~beyond, "rounded to its step")):
            if changes := [f"{a:g} to {b:g}" for a, b in zip(ideal[chosen, at], settable[chosen, at], strict=True)]:
                effect = ", so the design is not rotatable" if chosen is beyond else ""
                yield f"{name} was {why} ({listing(changes)}){effect}. The fit uses the settings as they are run."
