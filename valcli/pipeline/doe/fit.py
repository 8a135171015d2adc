"""From a spec and its runs to the fitted surfaces and the next runs."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from valcli.errors import InputError
from valcli.pipeline.doe.coding import Coding, is_central
from valcli.pipeline.doe.estimability import aliasing, chosen_model, remedy
from valcli.pipeline.doe.layout import lay_out
from valcli.pipeline.doe.next_runs import Guide
from valcli.pipeline.doe.response import describe
from valcli.pipeline.doe.results import FitResult, MadeRun, ResponseFit
from valcli.pipeline.doe.robustness import judge_robustness
from valcli.pipeline.outcome import merged_warnings, worst_status
from valcli.spec.data import title_of
from valcli.spec.doe import DoeModel, Experiment, ModelName
from valcli.spec.fields import Mistake
from valcli.spec.loader import load_document
from valcli.stats.arrays import Floats
from valcli.stats.doe.models import model_terms
from valcli.stats.doe.regression import Fit, fit_model
from valcli.study.doe.runs import Measured, Runs, Spec, read_runs
from valcli.study.sources import spec_file
from valcli.text import counted, listing

_FAR = 3.5  # in coded units: beyond the star of any usual design


def fit_experiment(spec: str | os.PathLike[str]) -> FitResult:
    """Fit a spec's model to each response, and find the next runs or judge robustness. Nothing is written.

    Raises `InputError` if the spec or its data cannot be used, or the runs cannot estimate the model.
    """
    document = load_document(Path(spec), DoeModel)
    experiment, runs = document.value.doe, read_runs(document)
    coding = Coding(experiment.factors)
    points, unlisted = coding.coded(runs.settings), _unlisted_runs(experiment, coding, runs.settings)
    model = chosen_model(experiment, points)
    guide, fits = Guide(experiment, coding), []
    for measured in runs.responses:
        made = np.isfinite(measured.values)
        if fault := aliasing(points[made], model, coding.names):
            raise _inestimable(document, coding, runs, measured, unlisted, model, fault)
        fit = fit_model(points[made], measured.values[made], model_terms(model, len(coding.names)))
        fits.append((_analyse(fit, measured, model, guide, runs), fit))
    responses = [response for response, _ in fits]
    first = responses[0]
    warnings = [*runs.warnings, *_odd_settings(coding, runs)]
    if len(unlisted):
        warnings.append(f"The run list lacks {_described(coding, unlisted)}.")
    if len(responses) > 1:
        warnings += merged_warnings(((one.name, one.warnings) for one in responses), most_named=6)
    else:
        warnings += first.warnings
    return FitResult(
        title=title_of(document),
        status=worst_status(response.status for response in responses),
        model=model,
        alpha=experiment.alpha,
        response=first.name,
        terms=first.terms,
        r2=first.r2,
        r2_adjusted=first.r2_adjusted,
        lack_of_fit=first.lack_of_fit,
        curvature=first.curvature,
        path=first.path,
        canonical=first.canonical,
        best=first.best,
        responses=responses,
        compromise=guide.compromise(fits),
        factors=experiment.factors,
        runs=[
            MadeRun(label, coding.named(settings), bool(is_central(point)))
            for label, settings, point in zip(runs.labels, runs.settings, points, strict=True)
        ],
        spec=spec_file(document),
        inputs=runs.inputs,
        settings=document.value.model_dump(mode="json"),
        warnings=warnings,
    )


def _analyse(fit: Fit, measured: Measured, model: ModelName, guide: Guide, runs: Runs) -> ResponseFit:
    alpha = guide.experiment.alpha
    response = describe(fit, measured, model, guide.coding, alpha)
    if lost := _lost_runs(runs, measured):
        response.warnings.insert(0, f"There is no response for {lost}. The model rests on the other {response.n} runs.")
    if measured.goal == "robust" and measured.limit is not None:
        judge_robustness(response, fit, guide.coding.names, measured.limit, alpha)
        return response
    if model == "quadratic":
        guide.add_canonical(response, fit)
    guide.add_next_runs(response, fit)
    return response


def _lost_runs(runs: Runs, measured: Measured) -> str:
    """`run 7`, `runs 7, 12`, or nothing."""
    lost = [runs.labels[at] for at in np.flatnonzero(np.isnan(measured.values))]
    return f"run{'s' * (len(lost) > 1)} {listing(lost, 20)}" if lost else ""


def _unlisted_runs(experiment: Experiment, coding: Coding, settings: Floats) -> Floats:
    """The planned settings that the run list lacks. There are none to tell if it follows some other plan."""
    try:
        planned = coding.settable(lay_out(experiment, experiment.design).points) if experiment.design else settings
    except Mistake:
        planned = settings
    wanted, made = (Counter(map(tuple, rows.tolist())) for rows in (planned, settings))
    lacking = [row for row in wanted if row not in made] if made.keys() <= wanted.keys() else []
    return np.array(lacking).reshape(-1, len(coding.names))


def _described(coding: Coding, settings: Floats) -> str:
    runs = [", ".join(f"{name} {value:g}" for name, value in coding.named(row).items()) for row in settings]
    return f"{counted(len(runs), 'run')} of the design: {listing([f'({run})' for run in runs], 4)}"


def _inestimable(
    spec: Spec, coding: Coding, runs: Runs, measured: Measured, unlisted: Floats, model: ModelName, fault: str
) -> InputError:
    """Blame the missing runs if the model could be fitted with them, and the design if not."""
    location = ("doe", "model")
    if by_design := aliasing(coding.coded(np.vstack([runs.settings, unlisted])), model, coding.names):
        return spec.error(location, f"These runs cannot estimate the {model} model: {by_design}", remedy(model))
    gaps = [f"{measured.name} is missing for {lost}"] if (lost := _lost_runs(runs, measured)) else []
    gaps += [f"the run list is missing {_described(coding, unlisted)}"] if len(unlisted) else []
    cause = f"The {model} model cannot be fitted, because {', and '.join(gaps)}. Without them, {fault}"
    return spec.error(location, cause, "Make the missing runs, or use a simpler model.")


def _odd_settings(coding: Coding, runs: Runs) -> Iterator[str]:
    """A mistyped setting, or a run list that belongs to another spec."""
    points = coding.coded(runs.settings)
    odd = (runs.settings < coding.lowest) | (runs.settings > coding.highest) | (np.abs(points) > _FAR)
    for at, name in enumerate(coding.names):
        if found := [f"{runs.settings[row, at]:g} in run {runs.labels[row]}" for row in np.flatnonzero(odd[:, at])]:
            yield f"{name} is outside its bounds, or far from low and high: {listing(found, 3)}. Check the run list."
        elif points[:, at].min() > -0.5 or points[:, at].max() < 0.5:
            span = f"{runs.settings[:, at].min():g} to {runs.settings[:, at].max():g}"
            yield f"The runs take {name} from {span}, well short of its low or high. Check the spec."
