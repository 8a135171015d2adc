name: sante-2021
title: Pesticide residues in food and feed
source: European Commission, SANTE/11312/2021, Analytical Quality Control and Method Validation Procedures for Pesticide Residues Analysis in Food and Feed
edition: 2021
checked: Against summaries and from memory, not against the official text. Its revision of 2026 was not read.
basis: summary
acceptance:
  bias: 20  # of the calibrators; the QCs go by qc_recovery
  calibrators: each
  leave_out: reported
  qc_recovery: [70, 120]
  qc_bias_of: uncorrected
  cv: 20
  matrix_effect_optimal: [80, 120]
  blank_area: 30  # of reporting_limit, which is the lowest calibrator unless the spec sets it
  blank_reference: run
  ion_ratio: 30
  retention_time_minutes: 0.1
  stability: reported
  uncertainty: 50
  uncertainty_k: 2
  range_top: calibrator
  routine: {recovery: [60, 140]}
least_design: {levels: 5, qc_levels: 2, qc_replicates: 5}
require: [selectivity, matrix_effect, qc.bias]
requirements:
  - section: "C17"
    rule: Each standard reads back within 20%.
    checks: [calibration.fit, calibration.backcalc]
  - section: "D2"
    rule: The retention time is within 0.1 min of the standards'.
    checks: [retention_time]
  - section: "D2"
    rule: It is at least twice the void time.
  - section: "D11, D12"
    rule: The ion ratio is within 30% of the mean of that sequence's standards.
    checks: [ion_ratio]
  - section: "Table 3"
    rule: The detector's number of ions, S/N and mass accuracy are met.
  - section: "E14"
    rule: The laboratory's expanded uncertainty, at k = 2, is at most 50%.
    checks: [uncertainty]
    basis: memory
  - section: "G3"
    rule: At least 5 spikes at the LOQ, and 5 at a higher level.
    checks: [design/qcs]
  - section: "G3"
    rule: The LOQ is the lowest spike that passes.
    shows: loq
  - section: "G6"
    rule: The mean recovery is 70-120%, before any correction.
    checks: [qc.bias]
  - section: "G6"
    rule: Repeatability and within-laboratory reproducibility are at most 20%.
    checks: [qc.repeatability, qc.intermediate]
  - section: "Table 4"
    rule: Five calibration levels.
    checks: [design/levels]
    basis: memory
  - section: "Table 4"
    rule: Blanks are at most 30% of the reporting limit.
    checks: [selectivity]
  - section: "Table 4"
    rule: The matrix effect is assessed. Past 20%, the calibration must make up for it.
    checks: [matrix_effect]
  - section: "Table 4"
    rule: The LOQ is at most the MRL, which acceptance.loq gives.
    checks: [loq]
    basis: memory
