"""The page's grid of injections by analytes: a bad vial shows as a stripe down it, a bad analyte as one across."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from valcli.pipeline.validation.results import AnalyteResult, StudyResult
from valcli.reports.document import LEFT_OUT, LOST, Block, Grid, GridRow, Section, Square
from valcli.reports.validation.overview import names_of
from valcli.reports.validation.run_names import run_names
from valcli.reports.validation.verdicts import WORST_FIRST
from valcli.stats.arrays import Bools, Floats, quiet
from valcli.study.records import Injection
from valcli.vocabulary import MATRIX_ROLES

MOST_SQUARES = 45_000  # a browser takes a second or two for so many
_LEAST_FOR_A_MEDIAN = 3
_FURTHEST = 99_999  # %
_NOTE = (
    "Each square is an injection's deviation from its nominal: a calibrator's on the curve of all runs, a QC's by its "
    "final result. A sample for matrix effect or recovery is held against the median of its like. A stripe down the "
    "grid points to a vial, and one across it to an analyte. Blanks and unknowns are left out. Rest the pointer on a "
    "square for its figure."
)


def deviation_section(result: StudyResult) -> Section:
    return Section("Injections", _blocks(result), "injections", only="html")


def _blocks(result: StudyResult) -> Iterator[Block]:
    analytes, injections = result.analytes, result.injections
    deviation, lost, left_out = _figures(analytes, injections)
    columns = np.flatnonzero((~np.isnan(deviation) | lost).any(axis=0)).tolist()
    deviation, lost, left_out = deviation[:, columns], lost[:, columns], left_out[:, columns]
    order = sorted(range(len(analytes)), key=lambda at: WORST_FIRST.index(analytes[at].status))
    shown, names = order[: max(1, MOST_SQUARES // (len(columns) or 1))], names_of(analytes, linked=True)
    squares = _squares(deviation[shown], lost[shown], left_out[shown])
    rows = [GridRow(names[at], analytes[at].status, own) for at, own in zip(shown, squares, strict=True)]
    if len(analytes) >= _LEAST_FOR_A_MEDIAN:
        median = _median(np.where(left_out, np.nan, deviation), axis=0)
        mostly_lost, all_left_out = lost.mean(axis=0, keepdims=True) > 0.5, np.atleast_2d(left_out.all(axis=0))
        rows.insert(0, GridRow("Median of all analytes", None, _squares(median, mostly_lost, all_left_out)[0]))
    cut = f" The grid stops at {len(shown)} of the {len(analytes)} analytes." if len(shown) < len(analytes) else ""
    runs = run_names(injections)
    headings = [(runs[at], injections[at].sample) for at in columns]
    yield Grid(headings, rows, _NOTE + cut if columns else "No injection has a nominal and a result.")


@quiet
def _figures(analytes: Sequence[AnalyteResult], injections: Sequence[Injection]) -> tuple[Floats, Bools, Bools]:
    """Analytes by injections: the deviation, the spiked points that have no result, and those that are left out."""
    shape = (len(analytes), len(injections))
    deviation, response, nominal = (np.full(shape, np.nan) for _ in range(3))
    lost, left_out = np.zeros(shape, bool), np.zeros(shape, bool)
    for row, analyte in enumerate(analytes):
        points, at = analyte.points, (row, analyte.points.injection)
        deviation[at], left_out[at] = points.single.deviation, points.single.left_out
        response[at], nominal[at] = points.response / points.weighed, points.nominal
        lost[at] = points.judged & np.isnan(points.found) & (np.isnan(points.response) | bool(analyte.calibration))
    for role in MATRIX_ROLES:
        columns = [at for at, injection in enumerate(injections) if injection.role == role]
        if columns:
            deviation[:, columns] = _from_their_median(response[:, columns], nominal[:, columns], left_out[:, columns])
            lost[:, columns] &= np.isnan(response[:, columns])
    return deviation, lost, left_out


def _from_their_median(response: Floats, nominal: Floats, left_out: Bools) -> Floats:
    """In %, among the points of one analyte that have the same nominal."""
    deviation, unplaced = np.full(response.shape, np.nan), nominal > 0
    while unplaced.any():
        level = unplaced & (nominal == np.where(unplaced, nominal, np.inf).min(axis=1, keepdims=True))
        median = _median(np.where(level & ~left_out, response, np.nan), axis=1)
        deviation = np.where(level & (median > 0), 100 * (response / median - 1), deviation)
        unplaced &= ~level
    return deviation


def _median(values: Floats, axis: int) -> Floats:
    """Of the numbers along an axis, which is kept; NaN where there are none."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return np.asarray(np.nanmedian(values, axis=axis, keepdims=True))


def _squares(deviation: Floats, lost: Bools, left_out: Bools) -> list[list[Square]]:
    squares = np.rint(np.nan_to_num(deviation).clip(-_FURTHEST, _FURTHEST)).astype(int).astype(object)
    squares[np.isnan(deviation)], squares[lost], squares[left_out] = None, LOST, LEFT_OUT
    rows: list[list[Square]] = squares.tolist()
    return rows
