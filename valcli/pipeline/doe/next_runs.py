"""Where to go from a fitted surface: the best settings, the path, and a compromise between responses."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from valcli.pipeline.doe.coding import Coding
from valcli.pipeline.doe.results import CanonicalAnalysis, Compromise, PathKind, Prediction, ResponseFit
from valcli.pipeline.nulls import known
from valcli.spec.doe import Experiment
from valcli.stats.arrays import Floats
from valcli.stats.doe.models import model_matrix
from valcli.stats.doe.regression import Fit
from valcli.stats.doe.surface import (
    Region,
    Surface,
    canonical_ascent,
    canonical_form,
    highest_point,
    ridge_ascent,
    steepest_ascent,
)

_MOST_FACTORS_ROUNDED_BOTH_WAYS = 10


def surface_of(fit: Fit) -> Surface:
    return Surface.of(fit.terms, fit.estimates, fit.points.shape[1])


def _to_climb(fit: Fit, response: ResponseFit) -> Surface:
    return -surface_of(fit) if response.goal == "minimize" else surface_of(fit)


@dataclass(frozen=True)
class Guide:
    """Turns fitted surfaces into settings that the instrument takes."""

    experiment: Experiment
    coding: Coding

    def add_canonical(self, response: ResponseFit, fit: Fit) -> None:
        if (found := canonical_form(surface_of(fit))) is None:
            response.reasons["canonical"] = "The surface is a plane."
            return
        point = found.stationary_point
        response.canonical = CanonicalAnalysis(
            found.eigenvalues.tolist(),
            [self.coding.named(axis) for axis in found.axes],
            found.flat.tolist(),
            found.kind,
            self.coding.named(self.coding.actual(point)),
            float(surface_of(fit).at(point)),
            bool(Region.of(fit.points).holds(point)),
        )
        if not response.canonical.inside:
            response.warnings.append("The stationary point lies outside the region studied: it is an extrapolation.")

    def add_next_runs(self, response: ResponseFit, fit: Fit) -> None:
        """The best settings, and the path. Any canonical analysis must come first."""
        if fit.r2 is None:
            response.reasons["best"] = response.reasons["r2"]
            return
        surface = _to_climb(fit, response)
        response.best = self._predictions(fit, self._best_settings(surface, fit.points)[None])[0]
        response.path_kind, points = self._path(response, surface)
        settings = self.coding.settable(points)
        new = np.sort(np.unique(settings, axis=0, return_index=True)[1])
        response.next_runs = self._predictions(fit, settings[new])
        response.path = [run.settings for run in response.next_runs]
        if not response.best.inside:
            response.warnings.append("Within the steps and bounds, the best settings lie outside the region studied.")
        if not all(run.inside for run in response.next_runs):
            response.warnings.append(
                "The path leaves the region studied, and there the model is only a guide. "
                "Stop when the response no longer improves."
            )

    def _path(self, response: ResponseFit, surface: Surface) -> tuple[PathKind, Floats]:
        """A canonical path from a distant saddle or trough would stay far from every run, so a ridge replaces it."""
        steps = self.experiment.path
        distances = steps.step * np.arange(steps.runs + 1, dtype=np.float64)
        canonical = canonical_form(surface)
        if response.canonical is None or canonical is None:
            kind: PathKind = "steepest_descent" if response.goal == "minimize" else "steepest_ascent"
            return kind, steepest_ascent(surface, distances[1:])
        if response.canonical.inside or canonical.kind == "maximum":
            return "canonical", canonical_ascent(surface, canonical, distances[:-1])
        return "ridge", ridge_ascent(surface, distances[1:])

    def compromise(self, fits: Sequence[tuple[ResponseFit, Fit]]) -> Compromise | None:
        """Each response counts in units of its own mean size, so that 1% more of one is worth 1% of another."""
        sought = [(response, fit) for response, fit in fits if response.best is not None]
        if len(sought) < 2:
            return None
        shares = [(_to_climb(fit, response), np.abs(fit.observed).mean()) for response, fit in sought]
        slopes = np.sum([surface.slopes / size for surface, size in shares], axis=0)
        bends = np.sum([surface.bends / size for surface, size in shares], axis=0)
        points = np.unique(np.vstack([fit.points for _, fit in sought]), axis=0)
        settings = self._best_settings(Surface(0.0, slopes, bends), points)
        predictions = {response.name: self._predictions(fit, settings[None])[0] for response, fit in fits}
        return Compromise(self.coding.named(settings), predictions)

    def _best_settings(self, surface: Surface, runs: Floats) -> Floats:
        """The highest of the settable points around the true maximum, since plain rounding could leave the region."""
        coding, region = self.coding, Region.of(runs)
        lower = np.clip(coding.coded(coding.lowest), region.lower, region.middle)
        upper = np.clip(coding.coded(coding.highest), region.middle, region.upper)
        point = highest_point(surface, replace(region, lower=lower, upper=upper), runs)
        choices = [sorted({*pair}) for pair in zip(*coding.neighbours(point), strict=True)]
        candidates = [coding.settable(point[None]), coding.settable(runs)]
        if sum(len(pair) > 1 for pair in choices) <= _MOST_FACTORS_ROUNDED_BOTH_WAYS:
            candidates.insert(1, np.array(list(product(*choices))))
        settings = np.vstack(candidates)
        points = coding.coded(settings)
        return np.asarray(settings[np.argmax(np.where(region.holds(points), surface.at(points), -np.inf))])

    def _predictions(self, fit: Fit, settings: Floats) -> list[Prediction]:
        points = self.coding.coded(settings)
        values = fit.predict(points)
        margins = fit.margin(model_matrix(points, fit.terms), self.experiment.alpha, new_run=True)
        inside = Region.of(fit.points).holds(points)
        return [
            Prediction(self.coding.named(row), float(value), known(value - margin), known(value + margin), bool(held))
            for row, value, margin, held in zip(settings, values, margins, inside, strict=True)
        ]
