name: ich-m10
title: Bioanalytical methods, chromatography
source: ICH M10, Bioanalytical Method Validation and Study Sample Analysis
edition: 2022
checked: Against summaries that quote the guideline's sentences, not against the official text.
calibration: {reject: true}
acceptance:
  bias: 15
  cv: 15
  lowest_level: {bias: 20, cv: 20}
  calibrators: each
  calibrator_share: 75%
  calibrator_levels: 6
  leave_out: reported
  qc_bias: each_run
  intermediate: plain
  matrix_lots: {count: 6, bias: 15, cv: 15}
  blank_area: 20
  blank_internal_standard: 5
  range_top: calibrator
  routine:
    bias: 15
    share: 2/3
    level_share: 1/2
    qc_levels: 3
    qc_replicates: 2
    qcs_per_unknown: 5%
    bracketed: true
    blanks: true
    own_curve: true
    dilution_qcs: true
least_design: {levels: 6, days: 3, qc_levels: 4, qc_replicates: 5, qc_days: 3}
plan:
  stability: [bench-top, freeze-thaw, long-term, processed]
  dilutions: [10]
