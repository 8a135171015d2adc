"""The table of calibration models. Nothing outside it knows what a model's coefficients mean."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from valcli.bundles import bundle
from valcli.stats.arrays import Floats, finite, largest, logarithm, only, quiet, smallest
from valcli.stats.regression import Fit, fit_line, fit_parabola, fit_through_origin, polynomial

OfPoints = Callable[[Floats, Floats], Floats]  # the coefficients (analytes by 3), and points (analytes by points)
COEFFICIENT_NAMES = ("b0", "b1", "b2")


@bundle
class Shape:
    """The formulas of a family of curves."""

    predict: OfPoints  # the response at a concentration
    inverse: OfPoints  # the concentration of a response; NaN if the curve never reaches it while rising
    slope: OfPoints  # of the response, at a concentration
    turning_point: Callable[[Floats], Floats]  # the concentration at which the slope is 0; NaN if there is none
    is_logarithmic: bool = False  # it is fitted to ln x and ln y, so its residuals and its scatter are of logarithms


@bundle
class Model:
    """One kind of calibration curve."""

    name: str  # in a spec and a result
    short_name: str  # for the terminal
    template: str  # the equation, with {0}, {1}... for the coefficients
    inverse_formula: str  # the concentration, for a spreadsheet: {y}, {b0}, {b1} and {b2} stand for cells
    coefficients: int  # how many a result lists
    least_levels: int  # as many as the coefficients that are fitted
    is_straight: bool
    fit: Callable[[Floats, Floats, Floats], Fit]  # to the nominals, responses and weights
    shape: Shape
    powers: tuple[int, ...] | None  # of x, where the curve is their weighted least-squares sum
    adjective: str  # in "the ... curve"
    own_weight: str | None = None  # for a model that leaves no weight to choose

    def equation(self, coefficients: Sequence[str] = COEFFICIENT_NAMES) -> str:
        """`response = b0 + b1 x`, or the same with these numbers."""
        return self.template.format(*coefficients).replace("+ -", "- ")

    def label(self, weight: str, short: bool = False) -> str:
        """`linear, 1/x`, or `lin 1/x` for the terminal. A model that has no choice of weight names none."""
        name, between = (self.short_name, " ") if short else (self.name, ", ")
        return name if self.own_weight else f"{name}{between}{weight}"

    def responses(self, coefficients: Sequence[float], x: Sequence[float]) -> list[float]:
        """The responses on one curve, whose coefficients a result lists."""
        return _of_one_curve(self.shape.predict, coefficients, x)

    def slopes(self, coefficients: Sequence[float], x: Sequence[float]) -> list[float]:
        """The slopes of one curve, whose coefficients a result lists."""
        return _of_one_curve(self.shape.slope, coefficients, x)


def _of_one_curve(formula: OfPoints, coefficients: Sequence[float], x: Sequence[float]) -> list[float]:
    values: list[float] = formula(np.array([[*coefficients, 0.0][:3]]), np.array([x], float))[0].tolist()
    return values


@quiet
def _rising_root(coefficients: Floats, y: Floats) -> Floats:
    """x = (-b1 + sqrt(b1^2 + 4 b2 (y - b0))) / (2 b2), which is (y - b0) / b1 for a line."""
    b0, b1, b2 = coefficients.T[:, :, None]
    slope_there = np.sqrt(b1**2 + 4 * b2 * (y - b0))
    # Two forms of one root: each avoids subtracting nearly equal numbers on its side of b1 = 0.
    return finite(np.where(b1 > 0, 2 * (y - b0) / (b1 + slope_there), (slope_there - b1) / (2 * b2)))


def _polynomial_slope(coefficients: Floats, x: Floats) -> Floats:
    """b1 + 2 b2 x."""
    return np.asarray(coefficients[:, 1:2] + 2 * coefficients[:, 2:] * x)


@quiet
def _vertex(coefficients: Floats) -> Floats:
    """-b1 / (2 b2)."""
    return finite(-coefficients[:, 1] / (2 * coefficients[:, 2]))


@quiet
def fit_mean_response_factor(x: Floats, y: Floats, w: Floats) -> Fit:
    """b1 = the mean of y / x (US EPA method 8000D, 11.4), whatever the weights.

    That is the line through the origin with the weight 1/x^2, which also gives b1 its standard error.

    >>> fit_mean_response_factor(np.array([[1.0, 2]]), np.array([[3.0, 8]]), np.ones((1, 2))).slope
    array([3.5])
    """
    return fit_through_origin(x, y, only(~np.isnan(w) & (x > 0), x**-2.0))


@quiet
def fit_log_log(x: Floats, y: Floats, w: Floats) -> Fit:
    """The unweighted line ln y = b0 + b1 ln x, whatever the weights. A point at or under 0 has no logarithm."""
    used = (x > 0) & (y > 0) & ~np.isnan(w)
    line = fit_line(logarithm(x), logarithm(y), only(used, 1.0))
    return replace(line, lowest=smallest(only(used, x)), top=largest(only(used, x)))


@quiet
def _power(coefficients: Floats, x: Floats) -> Floats:
    """y = exp(b0) x^b1."""
    return finite(np.exp(coefficients[:, :1]) * x ** coefficients[:, 1:2])


@quiet
def _power_root(coefficients: Floats, y: Floats) -> Floats:
    """x = exp((ln y - b0) / b1)."""
    b0, b1, _ = coefficients.T[:, :, None]
    return finite(np.exp((logarithm(y) - b0) / only(b1 > 0, b1)))


@quiet
def _power_slope(coefficients: Floats, x: Floats) -> Floats:
    """b1 y / x."""
    return finite(coefficients[:, 1:2] * _power(coefficients, x) / x)


_POLYNOMIAL = Shape(polynomial, _rising_root, _polynomial_slope, _vertex)
_POWER = Shape(_power, _power_root, _power_slope, lambda b: np.full(len(b), np.nan), is_logarithmic=True)

MODELS = (
    Model(
        name="linear",
        short_name="lin",
        adjective="linear",
        template="response = {0} + {1} x",
        inverse_formula="({y}-{b0})/{b1}",
        coefficients=2,
        least_levels=2,
        is_straight=True,
        fit=fit_line,
        powers=(0, 1),
        shape=_POLYNOMIAL,
    ),
    Model(
        name="quadratic",
        short_name="quad",
        adjective="quadratic",
        template="response = {0} + {1} x + {2} x²",
        inverse_formula="2*({y}-{b0})/({b1}+SQRT({b1}^2+4*{b2}*({y}-{b0})))",
        coefficients=3,
        least_levels=3,
        is_straight=False,
        fit=fit_parabola,
        powers=(0, 1, 2),
        shape=_POLYNOMIAL,
    ),
    Model(
        name="origin",
        short_name="origin",
        adjective="through-origin",
        template="response = {1} x",
        inverse_formula="{y}/{b1}",
        coefficients=2,
        least_levels=1,
        is_straight=True,
        fit=fit_through_origin,
        powers=(1,),
        shape=_POLYNOMIAL,
    ),
    Model(
        name="mean-rf",
        short_name="mean RF",
        adjective="mean-response-factor",
        template="response = {1} x",
        inverse_formula="{y}/{b1}",
        coefficients=2,
        least_levels=1,
        is_straight=True,
        fit=fit_mean_response_factor,
        powers=(1,),
        shape=_POLYNOMIAL,
        own_weight="1/x^2",
    ),
    Model(
        name="log-log",
        short_name="log-log",
        adjective="log-log",
        template="ln response = {0} + {1} ln x",
        inverse_formula="EXP((LN({y})-{b0})/{b1})",
        coefficients=2,
        least_levels=2,
        is_straight=False,
        fit=fit_log_log,
        powers=None,
        shape=_POWER,
        own_weight="1",
    ),
)
MODEL_CODES = {model.name: code for code, model in enumerate(MODELS)}
LINEAR, QUADRATIC = MODEL_CODES["linear"], MODEL_CODES["quadratic"]


def model_named(name: str) -> Model:
    """The model that a spec or a result names."""
    return MODELS[MODEL_CODES[name]]
