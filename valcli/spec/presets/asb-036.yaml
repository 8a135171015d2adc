name: asb-036
title: Forensic toxicology
source: ANSI/ASB Standard 036, Standard Practices for Method Validation in Forensic Toxicology
edition: 1st edition, 2019
checked: Not checked against the official text; the numbers are as commonly cited.
acceptance:
  bias: 20
  cv: 20
  calibrators: reported  # no percentage: the residual plot decides
  leave_out: reported
  repeatability: worst_run
  matrix_effect: [75, 125]
  matrix_effect_cv: 20
  range_top: calibrator
least_design: {levels: 6, days: 5, qc_levels: 3, qc_replicates: 3, qc_days: 5}
plan:
  lots: 10
  stability: [freeze-thaw, processed]
  dilutions: [10]
