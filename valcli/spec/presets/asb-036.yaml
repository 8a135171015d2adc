name: asb-036
title: Forensic toxicology
source: ANSI/ASB Standard 036, Standard Practices for Method Validation in Forensic Toxicology
edition: 1st edition, 2019
checked: From memory, not against the official text. The section numbers are those of SWGTOX 2013, its forerunner.
basis: memory
acceptance:
  bias: 20
  cv: 20
  calibrators: reported  # no percentage: the residual plot decides
  leave_out: reported
  repeatability: worst_run
  intermediate: plain
  matrix_effect: [75, 125]
  matrix_effect_on: areas
  matrix_effect_proof: 9  # three times the lots of an LLOQ
  matrix_effect_cv: 20
  blank_area: 100  # the standard leaves this limit to the laboratory; none could be wider
  blank_reference: run
  range_top: calibrator
least_design:
  levels: 6
  runs: 5
  qc_levels: 3
  qc_replicates: 3
  qc_runs: 5
  qc_places:
    - {name: low QC, of: lowest, between: [1, 3], about: true}
    - {name: high QC, of: top, between: [0.8, 1], about: true}
  blank_lots: 10
  carryover: 3
  matrix_sets: {lots: 10, neat: 6, low_and_high: true}
  stability: {replicates: 3, low_and_high: true}
plan:
  lots: 10
  stability: [freeze-thaw, processed]
  dilutions: [10]
require: [selectivity, carryover, matrix_effect, qc.bias, design]
requirements:
  - section: "7.1"
    rule: Three pools in triplicate, in each of 5 runs.
    checks: [design/qcs]
  - section: "7.1"
    rule: The low pool is within about 3 times the lowest calibrator, and the high one at about 80% of the top or more.
    checks: [design/qc_places]
  - section: "7.1"
    rule: The grand mean of each pool is within 20%.
    checks: [qc.bias]
  - section: "7.1"
    rule: The largest CV of a run, and the CV of all results, are at most 20%.
    checks: [qc.repeatability, qc.intermediate]
  - section: "7.2"
    rule: At least 6 levels, in each of 5 runs.
    checks: [design/levels, design/runs]
  - section: "7.2"
    rule: The model is chosen by its residuals, not by r alone.
  - section: "7.3"
    rule: Blanks after a high sample, in triplicate.
    checks: [design/carryover]
  - section: "7.3"
    rule: Carry-over is under the laboratory's limit. Until blank_area sets it, that is the lowest calibrator.
    checks: [carryover]
  - section: "7.4"
    rule: Blank matrix from at least 10 lots.
    checks: [design/blank_lots]
  - section: "7.4"
    rule: No blank interferes, by that same limit.
    checks: [selectivity]
  - section: "7.4"
    rule: Neither the labelled standards nor other common drugs interfere.
  - section: "7.5"
    rule: At a low and a high level, 6 injections of a neat solution, and 10 lots spiked after extraction.
    checks: [design/matrix_sets]
  - section: "7.5"
    rule: The areas of analyte and internal standard change by at most 25%, with a CV of at most 20%; or else the LOD and the LLOQ are shown to hold in more lots.
    checks: [matrix_effect]
  - section: "7.6"
    rule: The LOD is determined.
    shows: lod
  - section: "7.7"
    rule: The LLOQ meets the limits of bias and precision.
    shows: loq
  - section: "7.6, 7.7"
    rule: Both rest on 3 lots and 3 runs, and meet the criteria of identity.
  - section: "8.1"
    rule: Where samples are diluted, dilutions meet the same limits of bias and CV.
    checks: [dilution]
  - section: "8.2"
    rule: Where processed samples are kept, a low and a high level in triplicate stay within the limit of bias.
    checks: [stability, design/stability]
