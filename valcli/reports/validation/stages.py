"""The stages' tables in the order of the pipeline."""

from valcli.reports.validation import (
    calibration_tables,
    detection_tables,
    experiment_tables,
    identity_tables,
    level_tables,
    statistics,
)

SHEET_TABLES = (
    calibration_tables.CURVE,
    calibration_tables.RUN_CURVES,
    calibration_tables.REJECTED,
    calibration_tables.BACKGROUND,
    calibration_tables.TESTS,
    calibration_tables.WEIGHTS,
    calibration_tables.CANDIDATES,
    detection_tables.DETECTION,
    statistics.DETECTION_BY_RUN,
    detection_tables.ESTIMATES,
    detection_tables.RUN_LIMITS,
    detection_tables.LOD_BY_LEVELS,
    calibration_tables.CALIBRATORS,
    calibration_tables.CALIBRATOR_DAYS,
    level_tables.TRUENESS,
    level_tables.LEVELS,
    level_tables.UNCORRECTED,
    level_tables.QC_DAYS,
    experiment_tables.FACTORS,
    level_tables.UNCERTAINTY,
    statistics.INTERVALS,
    level_tables.BUDGET,
    experiment_tables.MATRIX,
    experiment_tables.MATRIX_AREAS,
    experiment_tables.LOTS,
    identity_tables.IDENTITY,
    identity_tables.BLANKS,
    identity_tables.RESOLUTION,
    experiment_tables.STABILITY,
    experiment_tables.STABILITY_TRENDS,
    experiment_tables.DILUTION,
)
# The page has the limits in its sentences and the budget as a plot.
PAGE_TABLES = tuple(table for table in SHEET_TABLES if table not in (detection_tables.DETECTION, level_tables.BUDGET))
