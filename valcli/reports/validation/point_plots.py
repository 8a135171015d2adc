"""The plots of an analyte's single injections."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from valcli.pipeline.validation.figures.calibration import Calibration
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.verdicts import limit_at, signed_ends
from valcli.reports.plots import GUIDE, Axis, Band, Layer, Limit, Line, Plot, Points
from valcli.reports.validation.decisions import is_raw_signal
from valcli.reports.validation.level_plots import concentration_axis, limit_lines
from valcli.reports.validation.run_names import run_names
from valcli.rounding import ROUGH, shown
from valcli.stats.models import model_named
from valcli.study.records import Injection

_CURVE_STEPS = 16
_LOW_LEVELS = 3
_MOST_RUNS = 10  # more cannot be told apart
_STANDARD_LIMITS = (50, 150)
_KINDS = {"calibrator": "Calibrators", "qc": "QCs"}
_DARK = 5  # the series that is drawn as dark circles

Series = tuple[str, int, list[int]]  # a label, a colour and the positions of its points


def _hint(injection: Injection, run: str, note: str) -> str:
    """An injection for the pointer: its sample, its run, and what else tells it from its namesakes."""
    replicate = None if injection.replicate is None else f"replicate {injection.replicate}"
    name = f"{injection.sample} ({', '.join(filter(None, (run, injection.injection or replicate)))})"
    return f"{name}: {note}" if note else name


class PointPlots:
    """An analyte's injections, sorted once for all the plots that show them."""

    def __init__(self, analyte: AnalyteResult, injections: Sequence[Injection]) -> None:
        points = analyte.points
        own = [injections[at] for at in points.injection.tolist()]
        self._analyte = analyte
        self._runs = [name[0].upper() + name[1:] for name in run_names(own, with_instrument=False)]
        self._left_out: list[bool] = points.single.left_out.tolist()
        self._hints = list(map(_hint, own, run_names(own), points.note))
        self._nominal: list[float] = points.weighed.tolist()
        self._response: list[float] = points.response.tolist()
        self._calibrators = self._of_role("calibrator")
        self._levels = self._highest_of_each_level()

    def _highest_of_each_level(self) -> list[float]:
        levels = self._analyte.points.nominal.tolist()
        by_nominal = sorted((at for at in self._calibrators if not self._left_out[at]), key=self._nominal.__getitem__)
        return sorted({levels[at]: self._nominal[at] for at in by_nominal}.values())

    def _of_role(self, role: str | None) -> list[int]:
        marked = enumerate(zip(self._analyte.points.role, self._nominal, strict=True))
        return [at for at, (own, nominal) in marked if own == role and nominal >= 0]

    def _by_run(self, chosen: Iterable[int]) -> list[Series]:
        """A run has the same colour in every plot."""
        groups: dict[str, list[int]] = {run: [] for run in self._runs}
        for at in chosen:
            groups[self._runs[at]].append(at)
        runs = [(run, series, group) for series, (run, group) in enumerate(groups.items()) if group]
        return runs if 1 < len(runs) <= _MOST_RUNS else [("", 0, [at for _, _, group in runs for at in group])]

    def _layers(self, x: Sequence[float], y: Sequence[float], series: Sequence[Series]) -> Iterator[Points]:
        """The points that count and, over them, the others as hollow circles."""

        def layer(label: str, colour: int, chosen: list[int], hollow: bool = False) -> Points:
            hints = [self._hints[at] for at in chosen]
            return Points([x[at] for at in chosen], [y[at] for at in chosen], label, colour, (), hints, hollow)

        for label, colour, group in series:
            yield layer(label, colour, [at for at in group if not self._left_out[at]])
        if left_out := [at for _, _, group in series for at in group if self._left_out[at]]:
            kinds = {"excluded" if self._analyte.points.excluded[at] else "rejected" for at in left_out}
            yield layer(" or ".join(sorted(kinds)).capitalize(), _DARK, left_out, hollow=True)

    def _markers(
        self, y: Sequence[float], top: float = math.inf, series: Sequence[Series] = (), scale: float = 1
    ) -> Iterator[Points]:
        """Against their nominals, up to `top`. By default they are the calibrators, by run."""
        shown = [
            (label, colour, [at for at in group if self._nominal[at] <= top])
            for label, colour, group in series or self._by_run(self._calibrators)
        ]
        return self._layers([nominal * scale for nominal in self._nominal], y, shown)

    def curve(self, title: str = "Calibration curve") -> Iterator[Plot]:
        """The calibrators and their curve."""
        if (curve := self._analyte.calibration) and self._levels:
            yield self._curve_up_to(curve, self._levels[-1], title)

    def low_end(self) -> Iterator[Plot]:
        """The lowest levels, which the whole curve crowds together."""
        if (curve := self._analyte.calibration) and len(self._levels) > _LOW_LEVELS:
            at = _LOW_LEVELS - 1
            while at > 1 and self._levels[at] > 20 * self._levels[0] > 0:
                at -= 1
            yield self._curve_up_to(curve, self._levels[at], "Low end of the curve")

    def _curve_up_to(self, curve: Calibration, top: float, title: str) -> Plot:
        model = model_named(curve.model)
        steps = 1 if model.is_straight else _CURVE_STEPS
        log = model.shape.is_logarithmic
        shows_intercept = top < self._levels[-1] or model.least_levels == 1
        start = 0 if shows_intercept and not log else self._levels[0]
        x = [start, top] if log else [start + (top - start) * step / steps for step in range(steps + 1)]
        layers: list[Layer] = [
            Line(x, model.responses(curve.coefficients, x), model.label(curve.weight).capitalize(), GUIDE),
            *self._markers(self._response, math.inf if top == self._levels[-1] else top),
        ]
        x_axis = Axis("Nominal", self._analyte.unit, log, include=[] if log else [0])
        return Plot(title, x_axis, replace(self._response_axis(), log=log), layers)

    def _response_axis(self) -> Axis:
        analyte = self._analyte
        measure = analyte.method.measure
        unit = f"{measure} ratio" if analyte.internal_standard else measure if is_raw_signal(analyte) else ""
        return Axis("Response", unit)

    def residuals(self, title: str = "Standardised residuals") -> Iterator[Plot]:
        """With the right weight and model they form an even band about 0."""
        if self._analyte.calibration:
            layers: list[Layer] = [Limit([0], kind="guide"), Limit([-2, 2], "±2", "warning"), Limit([-3, 3], "±3")]
            layers += self._markers(self._analyte.points.single.residual.tolist())
            yield Plot(title, concentration_axis(self._levels, self._analyte.unit), Axis("Residual", "SDs"), layers)

    def errors(self) -> Iterator[Plot]:
        """Each calibrator's back-calculation error, and each level's mean, against the limits."""
        analyte = self._analyte
        if not analyte.calibration:
            return
        acceptance, levels = analyte.method.acceptance, [level for level in analyte.calibrators if level.nominal > 0]
        x = [level.nominal for level in levels]
        layers: list[Layer] = [Limit([0], kind="guide")]
        if acceptance.bias is not None and acceptance.calibrators != "reported" and x:
            method = analyte.method
            ends = [
                signed_ends(limit_at(method, "bias", at * method.preparation_factor, at == x[0]) or 0.0) for at in x
            ]
            label = "Limit of the mean" if acceptance.calibrators == "mean" else "Limit"
            is_even = all(low == -high for low, high in ends)
            layers += limit_lines(x, [high for _, high in ends], label, both_sides=is_even)
            layers += [] if is_even else limit_lines(x, [low for low, _ in ends], "", both_sides=False)
        if acceptance.calibrators == "each":
            title = "Back-calculation error, on each run's curve"
            layers += self._markers(analyte.points.single.bias_in_run.tolist())
        else:
            title = "Back-calculation error"
            layers += self._markers(analyte.points.single.deviation.tolist())
            layers.append(Line(x, [level.backcalc_bias for level in levels], "Mean", GUIDE))
        yield Plot(title, concentration_axis(x, analyte.unit), Axis("Error", "%"), layers)

    def detection(self) -> Iterator[Plot]:
        """The prediction band about the line, where the decision limit and the LOD are read off."""
        analyte, detection = self._analyte, self._analyte.detection
        if not (band := detection.band):
            return
        factor = analyte.method.preparation_factor
        layers: list[Layer] = [
            Band(band.x, band.lower, band.upper, "Prediction band"),
            Line([band.x[0], band.x[-1]], [band.line[0], band.line[-1]]),
            Limit([band.critical_response], kind="guide"),
            *self._markers(self._response, band.x[-1] / factor, [("", _DARK, self._of_role(detection.data))], factor),
        ]
        if detection.decision_limit is not None:
            label = f"Decision limit {shown(detection.decision_limit, ROUGH)}"
            layers.append(Limit([detection.decision_limit], label, "warning", "x"))
        if detection.lod is not None:
            layers.append(Limit([detection.lod], f"LOD {shown(detection.lod, ROUGH)}", "limit", "x"))
        title = "Hubaux-Vos band" if detection.method == "hubaux-vos" else "Prediction band and detection limits"
        yield Plot(title, Axis("Nominal", analyte.result_unit), self._response_axis(), layers)

    def found(self) -> Iterator[Plot]:
        """The final results against their nominals."""
        analyte = self._analyte
        nominals = [nominal for nominal, _ in analyte.levels_with_nominal]
        if not any(level.n for _, level in analyte.levels_with_nominal):
            return
        results: list[float] = analyte.points.single.result.tolist()
        chosen = self._of_role(analyte.levels_from)
        x = concentration_axis(nominals, analyte.result_unit)
        log = x.log and not any(results[at] <= 0 for at in chosen)
        ends = [nominals[0], nominals[-1]]
        layers: list[Layer] = [
            Line(ends, ends, "Found = nominal", GUIDE) if ends[0] < ends[1] else Limit(ends[:1], "Nominal", "guide"),
            *self._markers(results, series=self._by_run(chosen), scale=analyte.method.preparation_factor),
        ]
        found = "Corrected" if analyte.trueness and analyte.trueness.corrected else "Found"
        title = f"Found against nominal: {'QCs' if analyte.levels_from == 'qc' else 'calibrators'}"
        yield Plot(title, Axis(x.label, x.unit, log), Axis(found, x.unit, log), layers)

    def internal_standard(self) -> Iterator[Plot]:
        """Its area in run order."""
        points = self._analyte.points
        kinds: dict[str, list[int]] = {name: [] for name in (*_KINDS.values(), "Others")}
        for at, role in enumerate(points.role):
            kinds[_KINDS.get(role, "Others")].append(at)
        series = [(name, colour, group) for colour, (name, group) in enumerate(kinds.items())]
        layers: list[Layer] = [Limit([100], kind="guide"), Limit(_STANDARD_LIMITS, "Warning", "warning")]
        layers += self._layers((points.injection + 1).tolist(), points.is_share.tolist(), series)
        y_axis = Axis("Area", "% of the run's calibrators")
        yield Plot("Internal standard along the sequence", Axis("Injection", whole=True), y_axis, layers)
