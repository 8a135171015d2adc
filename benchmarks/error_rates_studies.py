"""Simulated validation studies with a known truth, and how often valcli's statements about them hold.

Each study is one analyte of a peak table, which goes through `build_study` and `validate` as an export would. Its
figures are then held against new injections from a new day.
"""

from __future__ import annotations

import functools
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from valcli.pipeline.routine.uncertainty import uncertainties_of
from valcli.pipeline.validation.results import AnalyteResult
from valcli.pipeline.validation.validate import validate
from valcli.pipeline.weighting import WEIGHTS
from valcli.readers.peak_table import PeakTable
from valcli.spec.data import DataSource
from valcli.spec.study import StudySpec, load_spec
from valcli.stats.arrays import Bools, Floats, Ints
from valcli.stats.curve import Curve, fit_curve
from valcli.stats.models import MODEL_CODES
from valcli.study.build import build_study
from valcli.study.sources import Source

LEVELS = np.array([2.0, 5, 10, 25, 50, 125])
QC_LEVELS = np.array([6.0, 30, 100])
BETWEEN_LEVELS = np.array([13.0, 14, 54, 56])  # on both sides of the midpoints between the QCs, on a log scale
BACKGROUND = 2.0  # the response of a blank, which keeps the noisiest responses above 0
FLOOR = 0.15  # an SD, as large as the proportional noise at the second level
BEND = 0.10  # the share of the signal that a bent curve loses at the top level
TAIL_DF = 4  # of the t distribution that gives noise long tails
DRIFT = 0.0015  # the share of the signal that a drifting instrument loses with each injection
SAMPLES_IN_A_RUN = 40

NOISE_LAWS = {  # the SD at x, for a CV of 3% at the lowest level, floor aside
    "constant": lambda x: 0.03 * LEVELS[0] * np.ones_like(x),
    "square root": lambda x: 0.03 * np.sqrt(LEVELS[0] * x),
    "proportional": lambda x: 0.03 * x,
    "over a floor": lambda x: np.hypot(FLOOR, 0.03 * x),
}
TRUE_WEIGHTS = {"constant": "1", "square root": "1/x", "proportional": "1/x^2"}

Outcomes = dict[str, Bools]  # whether each event took place: a row for each study, a column for each trial


@dataclass(frozen=True)
class Setting:
    """The truth behind some studies. `day_effect` is the SD between days over the SD of repeatability.

    `trouble` is `long tails`, `drift`, or `two runs` on each day, which share their day's effect.
    """

    days: int
    replicates: int
    noise: str
    bent: bool
    day_effect: int
    trouble: str = ""

    def responses(self, x: Floats, shift: Floats, position: Ints, rng: np.random.Generator) -> Floats:
        """One injection for each concentration. `shift` is its day's, in SDs between days; `position` is in its run."""
        shape = np.broadcast_shapes(x.shape, shift.shape)
        long_tails = self.trouble == "long tails"
        noise = rng.standard_t(TAIL_DF, shape) * np.sqrt(1 - 2 / TAIL_DF) if long_tails else rng.standard_normal(shape)
        signal = x * (1 - self.bent * BEND * x / LEVELS[-1]) * (1 - (self.trouble == "drift") * DRIFT * position)
        return BACKGROUND + signal + NOISE_LAWS[self.noise](x) * (self.day_effect * shift + noise)


@dataclass(frozen=True)
class MethodSetting:
    """A method with proportional noise and no day effect, to be judged. `cv` and the QCs' `bias` are in %."""

    days: int
    replicates: int
    cv: int
    bias: int


@dataclass(frozen=True)
class Series:
    """Injections of one role: the nominal, day and run of each, and a row of responses for each study."""

    role: str
    nominal: Floats
    day: Ints
    run: Ints
    responses: Floats


def layout(role: str, days: int, runs: int, replicates: int) -> tuple[Floats, Ints, Ints, Ints]:
    """Each injection's nominal, day, run, and position in its run, where the QCs follow the calibrators."""
    sequence = np.tile(QC_LEVELS if role == "qc" else LEVELS, replicates)
    run, place = np.divmod(np.arange(days * runs * len(sequence)), len(sequence))
    return sequence[place], run // runs, run, place + (role == "qc") * replicates * len(LEVELS)


def inject(setting: Setting, role: str, shifts: Floats, rng: np.random.Generator, runs: int = 1) -> Series:
    """The design's replicates of each level in each run, on as many days as `shifts` has columns."""
    nominal, day, run, position = layout(role, shifts.shape[1], runs, setting.replicates)
    return Series(role, nominal, day, run, setting.responses(nominal, shifts[:, day], position, rng))


@functools.cache
def spec_of(text: str) -> StudySpec:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "study.yaml")
        path.write_text(text, encoding="utf-8")
        return load_spec(path)


def validated(series: list[Series], spec: str) -> list[AnalyteResult]:
    """valcli's result for each study."""
    responses = np.hstack([role.responses for role in series])
    studies, injections = responses.shape
    table = PeakTable(
        text={
            "sample": [f"S{at}" for at in range(injections)] * studies,
            "compound": [f"Study {study}" for study in range(studies) for _ in range(injections)],
            "role": [role.role for role in series for _ in role.day] * studies,
            "day": [str(day + 1) for role in series for day in role.day] * studies,
            "run": [str(run + 1) for role in series for run in role.run] * studies,
        },
        numbers={
            "nominal": np.tile(np.hstack([role.nominal for role in series]), studies),
            "response": responses.ravel(),
        },
        injection_number=np.tile(np.arange(injections), studies),
        file=["simulated"] * responses.size,
        line=np.arange(responses.size) + 2,
        inputs=(),
    )
    return validate(build_study(spec_of(spec), [Source(DataSource(file="simulated"), table)])).analytes


def curves(calibrators: Series, results: list[AnalyteResult]) -> Curve:
    """The curve through some calibrators, with the model and the weight that each study chose."""
    x = np.broadcast_to(calibrators.nominal, calibrators.responses.shape)
    powers = np.array([WEIGHTS.index(result.calibration.weight) for result in results], float)
    models = np.array([MODEL_CODES[result.calibration.model] for result in results])
    return fit_curve(models, x, calibrators.responses, x ** -powers[:, None])


def uncertainty_holds(results: list[AnalyteResult], found: Floats, true: Floats, standing: bool) -> Bools:
    """Does the uncertainty that `quantify` gives each single result hold its true value?"""
    once, on_standing = np.ones(len(true)), np.full(len(true), standing)
    routine = (uncertainties_of(*pair, once, once, on_standing) for pair in zip(results, found, strict=True))
    return abs(found - true) <= [uncertainty.k * uncertainty.standard for uncertainty in routine]


def profile_holds(results: list[AnalyteResult], found: Floats, true: Floats) -> Bools:
    """Does the profile of each level hold a new result?"""
    ends = [[(level.profile.lower, level.profile.upper) for level in result.levels] for result in results]
    (lower, upper), bias = np.moveaxis(np.array(ends), -1, 0), 100 * (found / true - 1)
    return (lower <= bias) & (bias <= upper)


def simulate(setting: Setting, statistics: str, studies: int, rng: np.random.Generator) -> Outcomes:
    """Validate some studies with and without their QCs, and with no limits, and try the results on a new day."""
    # The instrument's shift moves all of a day's injections, and that day's curve takes it out again. The shift of
    # the sample preparation moves only QCs and samples. The last column of each is the new day.
    instrument, preparation = rng.standard_normal((2, studies, setting.days + 1))
    runs, new_day = 1 + (setting.trouble == "two runs"), instrument[:, -1:]
    calibrators = inject(setting, "calibrator", instrument[:, :-1], rng, runs)
    qcs = inject(setting, "qc", (instrument + preparation)[:, :-1], rng, runs)
    spec = f"guideline: eurachem\nstatistics: {statistics}\n"
    plain, controlled = validated([calibrators], spec), validated([calibrators, qcs], spec)
    standing, fresh = curves(calibrators, plain), curves(inject(setting, "calibrator", new_day, rng), plain)

    def new_samples(x: Floats, shift: Floats) -> Floats:
        position = rng.integers(SAMPLES_IN_A_RUN, size=(studies, x.shape[-1])) + setting.replicates * len(LEVELS)
        return setting.responses(x, shift, position, rng)

    true, at_qcs = np.hstack([QC_LEVELS, BETWEEN_LEVELS]), np.s_[:, : len(QC_LEVELS)]
    samples = new_samples(true, new_day + preparation[:, -1:])
    found, like_calibrators = fresh.back_calculate(samples), standing.back_calculate(new_samples(LEVELS, new_day))
    holds = uncertainty_holds(controlled, found, true, standing=False)
    outcomes = {
        "uncertainty, QCs": holds[at_qcs],
        "uncertainty, between levels": holds[:, len(QC_LEVELS) :],
        "uncertainty, no QCs": uncertainty_holds(plain, like_calibrators, LEVELS, standing=True),
        "uncertainty, standing curve": uncertainty_holds(
            controlled, standing.back_calculate(samples[at_qcs]), QC_LEVELS, standing=True
        ),
        "profile": profile_holds(controlled, found[at_qcs], QC_LEVELS),
    }
    corrected = validated([calibrators, qcs], spec + "trueness: {correct: true}")
    lines = [result.trueness for result in corrected]
    intercept, slope, p = np.array([[line.intercept, line.slope, line.p_proportional] for line in lines]).T[:, :, None]
    results = (found[at_qcs] - intercept) / slope
    outcomes["uncertainty, corrected"] = uncertainty_holds(corrected, results, QC_LEVELS, standing=False)
    outcomes["slope significant"] = p < 0.05

    for name, curve in (("own curve", fresh), ("standing curve", standing)):
        limits = [(curve is standing and result.detection.standing) or result.detection for result in plain]
        decision, lod = np.array([[pair.decision_limit, pair.lod] for pair in limits], float).T[:, :, None]
        blank, at_lod = (curve.back_calculate(new_samples(x, new_day)) for x in (np.zeros_like(lod), lod))
        outcomes[f"blank, {name}"] = blank > decision
        outcomes[f"missed, {name}"] = ~(at_lod > decision)[~np.isnan(lod[:, 0])]

    chosen = [result.calibration for result in plain]
    if weight := TRUE_WEIGHTS.get(setting.noise):
        outcomes["weight, auto"] = np.array([[curve.protocol_weight == weight] for curve in chosen])
        outcomes["weight, likelihood"] = np.array([[curve.likelihood_weight == weight] for curve in chosen])
    outcomes["called bent"] = np.array([[curve.model == "quadratic"] for curve in chosen])
    return outcomes


def simulate_verdicts(setting: MethodSetting, statistics: str, studies: int, rng: np.random.Generator) -> Outcomes:
    """Judge some studies, with calibrators and QCs, by the default limits."""
    series = []
    for role, recovery in (("calibrator", 1), ("qc", 1 + setting.bias / 100)):
        nominal, day, run, _ = layout(role, setting.days, 1, setting.replicates)
        noise = 1 + setting.cv / 100 * rng.standard_normal((studies, len(nominal)))
        series.append(Series(role, nominal, day, run, BACKGROUND + nominal * recovery * noise))
    fails = np.array([[result.status == "fail"] for result in validated(series, f"statistics: {statistics}")])
    return {"fails": fails, "passes": ~fails}
