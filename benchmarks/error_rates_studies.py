"""Simulated validation studies with a known truth, and how often valcli's statements about them hold.

Each study is one analyte of a peak table, which goes through `build_study` and `validate` as an export would. Its
figures are then held against new injections from a new day.
"""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.validation.day_effects import FEW_DAYS, SHIFTING_BASELINE, needs_its_own_curve
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.validate import validate
from valcli.pipeline.weighting import WEIGHTS
from valcli.readers.peak_table import PeakTable
from valcli.spec.data import DataSource
from valcli.spec.study import load_spec
from valcli.stats.arrays import Bools, Floats
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.models import MODEL_CODES
from valcli.study.build import build_study
from valcli.study.sources import Source

LEVELS = np.array([2.0, 5, 10, 25, 50, 125])
QC_LEVELS = np.array([6.0, 30, 100])
BACKGROUND = 2.0  # the response of a blank, which keeps the noisiest responses above 0
CV = 0.03  # repeatability at the lowest level, floor aside
FLOOR = 0.15  # an SD, as large as the proportional noise at the second level
BEND = 0.10  # the share of the signal that a bent curve loses at the top level

NOISE_LAWS = {
    "constant": lambda x: CV * LEVELS[0] * np.ones_like(x),
    "square root": lambda x: CV * np.sqrt(LEVELS[0] * x),
    "proportional": lambda x: CV * x,
    "over a floor": lambda x: np.hypot(FLOOR, CV * x),
}
TRUE_WEIGHTS = {"constant": "1", "square root": "1/x", "proportional": "1/x^2"}

Outcomes = dict[str, Bools]  # whether each event took place: a row for each study, a column for each level


@dataclass(frozen=True)
class Setting:
    """The truth behind some studies. `day_effect` is the SD between days over the SD of repeatability."""

    days: int
    replicates: int
    noise: str
    bent: bool
    day_effect: int

    def responses(self, x: Floats, shift: Floats, rng: np.random.Generator) -> Floats:
        """One injection for each concentration. `shift` is that of its day, in SDs between days."""
        scatter = self.day_effect * shift + rng.standard_normal(np.broadcast_shapes(x.shape, shift.shape))
        return BACKGROUND + x * (1 - self.bent * BEND * x / LEVELS[-1]) + NOISE_LAWS[self.noise](x) * scatter


@dataclass(frozen=True)
class Series:
    """Injections of one role: the nominal and day of each, and a row of responses for each study."""

    role: str
    nominal: Floats
    day: Floats
    responses: Floats


def inject(setting: Setting, role: str, shifts: Floats, rng: np.random.Generator) -> Series:
    """The design's replicates of each level, on as many days as `shifts` has columns."""
    sequence = np.tile(QC_LEVELS if role == "qc" else LEVELS, setting.replicates)
    day = np.repeat(np.arange(shifts.shape[1]), len(sequence))
    nominal = np.tile(sequence, shifts.shape[1])
    return Series(role, nominal, day, setting.responses(nominal, shifts[:, day], rng))


def validated(series: list[Series], settings: str = "") -> list[AnalyteResult]:
    """valcli's result for each study, with its default settings and no acceptance limits."""
    responses = np.hstack([one.responses for one in series])
    studies, injections = responses.shape
    table = PeakTable(
        text={
            "sample": [f"S{at}" for at in range(injections)] * studies,
            "compound": [f"Study {study}" for study in range(studies) for _ in range(injections)],
            "role": [one.role for one in series for _ in one.day] * studies,
            "day": [str(day + 1) for one in series for day in one.day] * studies,
        },
        numbers={
            "nominal": np.tile(np.hstack([one.nominal for one in series]), studies),
            "response": responses.ravel(),
        },
        injection_number=np.tile(np.arange(injections), studies),
        file=["simulated"] * responses.size,
        line=np.arange(responses.size) + 2,
        inputs=(),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_text(f"guideline: eurachem\n{settings}", encoding="utf-8")
        spec = load_spec(path)
    return validate(build_study(spec, [Source(DataSource(file="simulated"), table)])).analytes


def curves(calibrators: Series, results: list[AnalyteResult]) -> Curve:
    """The curve through some calibrators, with the model and the weight that each study chose."""
    x = np.broadcast_to(calibrators.nominal, calibrators.responses.shape)
    powers = np.array([WEIGHTS.index(one.calibration.weight) for one in results], float)
    models = np.array([MODEL_CODES[one.calibration.model] for one in results])
    return fit_curve(models, x, calibrators.responses, x ** -powers[:, None])


def intervals_hold(results: list[AnalyteResult], found: Floats) -> tuple[Bools, Bools]:
    """For a new result at each level: does its uncertainty hold the nominal, and does the profile hold the result?

    The uncertainty is the one that `quantify` gives a single result.
    """
    once = np.ones(found.shape[1])
    routine = [uncertainties_of(one, values, once, once) for one, values in zip(results, found, strict=True)]
    levels = [[(level.nominal, level.profile.lower, level.profile.upper) for level in one.levels] for one in results]
    nominal, lower, upper = np.moveaxis(np.array(levels), -1, 0)
    bias = 100 * (found / nominal - 1)
    return abs(found - nominal) <= [one.k * one.standard for one in routine], (lower <= bias) & (bias <= upper)


def warned(results: list[AnalyteResult], sentence: str) -> Bools:
    return np.array([[any(sentence in warning for warning in one.warnings)] for one in results])


def simulate(setting: Setting, studies: int, rng: np.random.Generator) -> Outcomes:
    """Validate some studies with and without their QCs, and try the results on a new day."""
    # The instrument's shift moves all of a day's injections, and that day's curve takes it out again. The shift of
    # the sample preparation moves only QCs and samples. The last column of each is the new day.
    instrument, preparation = rng.standard_normal((2, studies, setting.days + 1))
    calibrators = inject(setting, "calibrator", instrument[:, :-1], rng)
    qcs = inject(setting, "qc", (instrument + preparation)[:, :-1], rng)
    plain = validated([calibrators])
    controlled = validated([calibrators, qcs])
    corrected = validated([calibrators, qcs], "trueness: {correct: true}")

    new_day = instrument[:, -1:]
    standing, fresh = curves(calibrators, plain), curves(inject(setting, "calibrator", new_day, rng), plain)
    samples = setting.responses(QC_LEVELS, new_day + preparation[:, -1:], rng)
    intercept, slope = np.array([[one.trueness.intercept, one.trueness.slope] for one in corrected]).T[:, :, None]
    outcomes = {}
    for name, results, found in (
        ("QCs", controlled, fresh.back_calculate(samples)),
        ("corrected", corrected, (fresh.back_calculate(samples) - intercept) / slope),
        ("no QCs", plain, standing.back_calculate(setting.responses(LEVELS, new_day, rng))),
    ):
        outcomes[f"uncertainty, {name}"], outcomes[f"profile, {name}"] = intervals_hold(results, found)
        outcomes[f"few days, {name}"] = warned(results, FEW_DAYS)
    outcomes["uncertainty, standing curve"], _ = intervals_hold(controlled, standing.back_calculate(samples))
    outcomes["uncounted drift"] = np.array([[needs_its_own_curve(one)] for one in controlled])

    decision, lod = np.array([[one.detection.decision_limit, one.detection.lod] for one in plain], float).T[:, :, None]
    blank, at_lod = (setting.responses(x, new_day, rng) for x in (np.zeros_like(lod), lod))
    for name, curve in (("fresh curve", fresh), ("standing curve", standing)):
        outcomes[f"blank, {name}"] = curve.back_calculate(blank) > decision
        outcomes[f"missed, {name}"] = ~(curve.back_calculate(at_lod) > decision)
    outcomes["shifting baseline"] = warned(plain, SHIFTING_BASELINE)

    chosen = [one.calibration for one in plain]
    if weight := TRUE_WEIGHTS.get(setting.noise):
        outcomes["weight, protocol"] = np.array([[one.protocol_weight == weight] for one in chosen])
        outcomes["weight, likelihood"] = np.array([[one.likelihood_weight == weight] for one in chosen])
    outcomes["model"] = np.array([[(one.model == "quadratic") == setting.bent] for one in chosen])
    return outcomes
