"""The table of calibration models. Nothing outside it knows what a model's coefficients mean."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from valcli.stats.arrays import Floats, finite, quiet
from valcli.stats.regression import Fit, fit_line, fit_parabola, polynomial

OfPoints = Callable[[Floats, Floats], Floats]  # the coefficients (analytes by 3), and points (analytes by points)
COEFFICIENT_NAMES = ("b0", "b1", "b2")


@dataclass(frozen=True)
class Shape:
    """The formulas of a family of curves."""

    predict: OfPoints  # the response at a concentration
    inverse: OfPoints  # the concentration of a response; NaN if the curve never reaches it while rising
    slope: OfPoints  # of the response, at a concentration
    turning_point: Callable[[Floats], Floats]  # the concentration at which the slope is 0; NaN if there is none


@dataclass(frozen=True)
class Model:
    """One kind of calibration curve."""

    name: str  # in a spec and a result
    short_name: str  # for the terminal
    template: str  # the equation, with {0}, {1}... for the coefficients
    coefficients: int  # how many a result lists
    least_levels: int
    is_straight: bool
    fit: Callable[[Floats, Floats, Floats], Fit]  # to the nominals, responses and weights
    shape: Shape

    def equation(self, coefficients: Sequence[str] = COEFFICIENT_NAMES) -> str:
        """`response = b0 + b1 x`, or the same with these numbers."""
        return self.template.format(*coefficients).replace("+ -", "- ")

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


_POLYNOMIAL = Shape(polynomial, _rising_root, _polynomial_slope, _vertex)

MODELS = (
    Model("linear", "lin", "response = {0} + {1} x", 2, 2, True, fit_line, _POLYNOMIAL),
    Model("quadratic", "quad", "response = {0} + {1} x + {2} x²", 3, 3, False, fit_parabola, _POLYNOMIAL),
)
MODEL_CODES = {model.name: code for code, model in enumerate(MODELS)}
LINEAR, QUADRATIC = MODEL_CODES["linear"], MODEL_CODES["quadratic"]


def model_named(name: str) -> Model:
    """The model that a spec or a result names."""
    return MODELS[MODEL_CODES[name]]
