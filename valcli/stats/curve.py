"""Calibration curves of any model, one for each analyte, and reading concentrations off them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from functools import cached_property

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Bools, Floats, Ints, finite, logarithm, only, quiet, total
from valcli.stats.models import MODELS, Model, Shape
from valcli.stats.prediction import prediction_half_width
from valcli.stats.regression import Fit


@bundle
class Curve:
    """A calibration curve for each analyte. Its figures are NaN for an analyte that has none."""

    model: Ints  # positions in MODELS
    fit: Fit  # its least squares: counts, scatter and standard errors

    @property
    def exists(self) -> Bools:
        return self.fit.exists

    @property
    def lowest(self) -> Floats:
        """The lowest nominal in the fit."""
        return self.fit.lowest

    @property
    def top(self) -> Floats:
        """The highest nominal in the fit."""
        return self.fit.top

    def predict(self, x: Floats) -> Floats:
        """The response at each concentration."""
        return self._by_shape(lambda shape: shape.predict(self.fit.coefficients, x))

    def back_calculate(self, y: Floats) -> Floats:
        """The concentration of each response. NaN for one that the curve never reaches while rising."""
        return self._by_shape(lambda shape: shape.inverse(self.fit.coefficients, y))

    def slope_at(self, x: Floats) -> Floats:
        """The slope of the response at each concentration."""
        return self._by_shape(lambda shape: shape.slope(self.fit.coefficients, x))

    def on_fitted_scale(self, values: Floats) -> Floats:
        """Nominals or responses as `fit` has them: as logarithms, for a curve that is fitted to those."""
        return self._by_shape(lambda shape: logarithm(values) if shape.is_logarithmic else values)

    def weighted_residuals(self, x: Floats, y: Floats, w: Floats) -> Floats:
        """e sqrt(w), on the scale of the fit."""
        return (self.on_fitted_scale(y) - self.fit.predict(self.on_fitted_scale(x))) * np.sqrt(w)

    @quiet
    def prediction_limits(self, x: Floats, w: Floats) -> tuple[Floats, Floats]:
        """The responses between which a new point of weight w should lie, with 95% confidence."""
        at = self.on_fitted_scale(x)
        centre, margin = self.fit.predict(at), prediction_half_width(self.fit, at, w)

        def as_response(limit: Floats) -> Floats:
            return self._by_shape(lambda shape: np.exp(limit) if shape.is_logarithmic else limit)

        return as_response(centre - margin), as_response(centre + margin)

    @quiet
    def relative_standard_error(self, x: Floats, found: Floats) -> Floats:
        """RSE = 100 sqrt(sum((found / x - 1)^2) / (n - p)), over the points above 0 (40 CFR 136.6(b)(4)(x)).

        NaN if the curve never reaches one of them: without its worst point it would look better than it is.
        """
        errors = only(x > 0, found / x - 1)
        n = (x > 0).sum(axis=-1)
        complete = (~np.isnan(errors)).sum(axis=-1) == n
        return finite(only(complete & (n > self.fit.terms), 100 * np.sqrt(total(errors**2) / (n - self.fit.terms))))

    @property
    def turning_point(self) -> Floats:
        """The concentration at which the slope is 0."""
        return self._by_shape(lambda shape: shape.turning_point(self.fit.coefficients)[:, None])[:, 0]

    @property
    def rises(self) -> Bools:
        """Whether the curve rises over the whole range of its points."""
        return np.asarray((self._end_slopes > 0).all(axis=-1))

    @property
    def has_crest(self) -> Bools:
        """Whether it rises and then turns, so that a response it never reaches is too high."""
        first, last = self._end_slopes.T
        return np.asarray((first > 0) & (last < first) & ~np.isnan(self.turning_point))

    @property
    def has_trough(self) -> Bools:
        """Whether it rises from a lowest response, so that one it never reaches is too low."""
        first, last = self._end_slopes.T
        starts_at_zero = np.array([model.shape.is_logarithmic for model in MODELS])[self.model]
        return np.asarray((last > 0) & (starts_at_zero | ((last > first) & ~np.isnan(self.turning_point))))

    def models(self) -> list[Model]:
        """Each analyte's model."""
        return [MODELS[code] for code in self.model.tolist()]

    def listed_coefficients(self) -> list[list[float]]:
        """Each analyte's coefficients, as a result lists them."""
        return self._as_listed(self.fit.coefficients)

    def listed_standard_errors(self) -> list[list[float]]:
        """The standard errors of the listed coefficients. NaN for one that is fixed at 0."""
        return self._as_listed(only(self.fit.basis.any(axis=1), self.fit.standard_errors))

    def where(self, chosen: Bools, other: Curve) -> Curve:
        """This curve for the chosen analytes, and the other for the rest."""
        return Curve(np.where(chosen, self.model, other.model), self.fit.where(chosen, other.fit))

    def _as_listed(self, values: Floats) -> list[list[float]]:
        return [row[: model.coefficients] for row, model in zip(values.tolist(), self.models(), strict=True)]

    @cached_property
    def _end_slopes(self) -> Floats:
        return self.slope_at(np.stack([self.lowest, self.top], axis=-1))

    @cached_property
    def _shapes(self) -> dict[Shape, list[int]]:
        codes: dict[Shape, list[int]] = {}
        for code in set(self.model.tolist()):
            codes.setdefault(MODELS[code].shape, []).append(code)
        return codes

    def _by_shape(self, figure: Callable[[Shape], Floats]) -> Floats:
        first, *others = self._shapes
        values = figure(first)
        for shape in others:
            values = np.where(np.isin(self.model, self._shapes[shape])[:, None], figure(shape), values)
        return values


def fit_curve(model: Ints | int, x: Floats, y: Floats, w: Floats) -> Curve:
    """Fit each analyte's points with its own model, or all with one. Models are positions in MODELS."""
    model = np.broadcast_to(model, len(x))
    codes = sorted(set(model.tolist()))
    if len(codes) == 1:
        return Curve(model, MODELS[codes[0]].fit(x, y, w))
    parts = [MODELS[code].fit(x[model == code], y[model == code], w[model == code]) for code in codes]
    order = np.argsort(np.argsort(model, kind="stable"))
    columns = (np.concatenate([getattr(part, column.name) for part in parts])[order] for column in fields(Fit))
    return Curve(model, Fit(*columns))
