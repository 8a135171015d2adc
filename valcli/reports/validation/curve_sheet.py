"""The workbook's sheet of curves, from which the formulas of the injections' sheet take their coefficients."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from valcli.pipeline.validation.figures.calibration import RunCurve
from valcli.pipeline.validation.results import AnalyteResult
from valcli.reports.columns import Formula
from valcli.reports.document import Block, Cell, Column, Paragraph, Table
from valcli.reports.parts import equations, without_empty_columns
from valcli.reports.validation.calibration_tables import R2
from valcli.rounding import Digits
from valcli.stats.models import COEFFICIENT_NAMES, model_named

RESPONSE = "y"  # the key by which the models' formulas know the column of responses
_COEFFICIENT = Digits(6)
_NOTE = (
    "Calibrators are read off the curve of all runs. Any other injection is read off its own run's curve, if that is "
    "listed, or else off its day's only curve, or that of all runs. The formulas of the sheet Injections point at "
    "these rows, so do not sort them."
)


def curves_of(analyte: AnalyteResult) -> list[RunCurve]:
    """The curve of all runs and then those of single runs, as `Points.curve` numbers them."""
    if not (pooled := analyte.calibration):
        return []
    rejected = [sample for run in pooled.runs for sample in run.rejected]
    of_all = RunCurve(None, None, None, n=pooled.n, coefficients=pooled.coefficients, r2=pooled.r2, rejected=rejected)
    return [of_all, *(run for run in pooled.runs if run.day is not None)]


def curve_blocks(analytes: Sequence[AnalyteResult]) -> Iterator[Block]:
    """Every curve that a concentration can be read off."""
    fitted = [(analyte, analyte.calibration) for analyte in analytes if analyte.calibration]
    columns = [
        *map(Column, ("Analyte", "Curve", "Model", "Weight", "Unit of x", "n")),
        *(Column(name, digits=_COEFFICIENT, key=name) for name in COEFFICIENT_NAMES),
        Column("R²", digits=R2),
        Column("Rejected", prose=True),
    ]
    rows: Iterator[list[Cell]] = (
        [
            *(analyte.title, curve.run_name, calibration.model, calibration.weight, analyte.unit, curve.n),
            *[*curve.coefficients, None][: len(COEFFICIENT_NAMES)],
            curve.r2,
            ", ".join(curve.rejected) or None,
        ]
        for analyte, calibration in fitted
        for curve in curves_of(analyte)
    )
    yield Paragraph(f"{_NOTE} {equations(calibration.model for _, calibration in fitted)}", quiet=True)
    yield without_empty_columns(Table(columns, rows, fixed_order=True))


def readings(analytes: Sequence[AnalyteResult]) -> Iterator[list[tuple[str, Formula]]]:
    """For each analyte, the name of each of its curves, and the formula that reads a concentration off it."""
    first_row = 0
    for analyte in analytes:
        curves = curves_of(analyte)
        inverse = model_named(analyte.calibration.model).inverse_formula if analyte.calibration else ""
        yield [(curve.run_name, Formula(inverse, row)) for row, curve in enumerate(curves, first_row)]
        first_row += len(curves)
