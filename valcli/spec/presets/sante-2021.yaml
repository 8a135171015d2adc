name: sante-2021
title: Pesticide residues in food and feed
source: European Commission, SANTE/11312/2021, Analytical Quality Control and Method Validation Procedures for Pesticide Residues Analysis in Food and Feed
edition: 2021
checked: Not checked against the official text; the numbers are as commonly cited.
acceptance:
  bias: 20  # of the calibrators; the QCs go by qc_recovery
  calibrators: each
  leave_out: reported
  qc_recovery: [70, 120]
  cv: 20
  matrix_effect_optimal: [80, 120]
  blank_area: 30  # of reporting_limit, which is the lowest calibrator unless the spec sets it
  ion_ratio: 30
  retention_time_minutes: 0.1
  stability: reported
  uncertainty: 50
  range_top: calibrator
  routine: {recovery: [60, 140]}
least_design: {levels: 5, qc_levels: 2, qc_replicates: 5}
