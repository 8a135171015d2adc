"""The stages' tables in the order of the pipeline."""

from valcli.reports.validation import calibration_tables as calibration
from valcli.reports.validation import result_tables as results

SHEET_TABLES = (
    calibration.CURVE,
    calibration.TESTS,
    calibration.WEIGHTS,
    calibration.CANDIDATES,
    calibration.DETECTION,
    calibration.LOD_BY_LEVELS,
    calibration.CALIBRATORS,
    calibration.CALIBRATOR_DAYS,
    results.TRUENESS,
    results.LEVELS,
    results.UNCORRECTED,
    results.QC_DAYS,
    results.UNCERTAINTY,
    results.BUDGET,
    results.MATRIX,
    results.MATRIX_AREAS,
    results.LOTS,
    results.IDENTITY,
    results.BLANKS,
    results.RESOLUTION,
    results.STABILITY,
    results.STABILITY_TRENDS,
    results.DILUTION,
)
# The page has the limits in its sentences and the budget as a plot.
PAGE_TABLES = tuple(table for table in SHEET_TABLES if table not in (calibration.DETECTION, results.BUDGET))
