name: ich-m10
title: Bioanalytical methods, chromatography
source: ICH M10, Bioanalytical Method Validation and Study Sample Analysis
edition: 2022
checked: Against the official text.
basis: official
calibration: {reject: true}
acceptance:
  bias: 15
  cv: 15
  lowest_level: {bias: 20, cv: 20, qcs: at_calibrator}
  calibrators: each
  calibrator_share: 75%
  calibrator_levels: 6
  calibrator_ends: true
  leave_out: reported
  small_runs: routine
  intermediate: plain
  matrix_lots: {count: 6, bias: 15, cv: 15}
  blank_area: 20
  blank_reference: run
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
least_design:
  levels: 6
  runs: 3
  days: 2
  run_blanks: true
  qc_levels: 4
  qc_replicates: 5
  qc_runs: 3
  qc_days: 2
  qc_places:
    - {name: LLOQ QC, of: lowest, between: [1, 1]}
    - {name: low QC, of: lowest, between: [1, 3]}
    - {name: high QC, of: top, between: [0.75, 1]}
    - {name: medium QC, of: range, between: [0.3, 0.5], about: true}
  blank_lots: 6
  special_lots: [haemol, hemol, hämol, lipaem, lipem, lipäm]
  lot_qcs: {replicates: 3, low_and_high: true}
  stability:
    replicates: 3
    low_and_high: true
    conditions:  # in this order, "extracts at room temperature" are processed samples
      - {name: freeze-thaw, words: [freezethaw, thaw, ft, fts, f-t, cycles], least_time: 3}
      - {name: processed, words: [autosampler, auto-sampler, as, extract, extracts, on-instrument, post-preparative]}
      - {name: bench-top, words: [bench, benchtop, bt, bts, short-term, sts, room temperature, room temp, rt, ambient]}
      - {name: long-term, words: [longterm, lt, lts, freezer, frozen, month, months]}
  dilution: {replicates: 5, above_top: true}
plan:
  stability: [bench-top, freeze-thaw, long-term, processed]
  dilutions: [10]
require: [selectivity, matrix_effect, carryover, stability, dilution, qc.bias, design]
requirements:
  - section: "3.2.1"
    rule: Blank matrix from at least 6 lots that are neither haemolysed nor lipaemic.
    checks: [design/blank_lots]
  - section: "3.2.1"
    rule: In each blank, at most 20% of the analyte's and 5% of the internal standard's response at the LLOQ.
    checks: [selectivity]
  - section: "3.2.1"
    rule: A haemolysed lot and, as a rule, a lipaemic one are tested too.
  - section: "3.2.2"
    rule: Related substances interfere by no more than that, and back-conversion is looked into.
  - section: "3.2.3"
    rule: A low and a high QC, 3 replicates each, in each of at least 6 lots.
    checks: [design/lot_qcs]
  - section: "3.2.3"
    rule: In each lot, the mean is within 15% and the CV at most 15%.
    checks: [matrix_effect]
  - section: "3.2.4"
    rule: At least 6 calibration levels, in at least 3 runs on several days.
    checks: [design/levels, design/runs]
  - section: "3.2.4"
    rule: Each curve has a blank and a zero sample.
    checks: [design/run_blanks]
  - section: "3.2.4"
    rule: Standards read back within 15% (20% at the LLOQ); one that does not is rejected. In each run, 75% of them and 6 levels pass.
    checks: [calibration.fit, calibration.backcalc]
  - section: "3.2.4"
    rule: An accuracy and precision run keeps a standard at the LLOQ and one at the ULOQ.
    checks: [calibration.backcalc/ends]
  - section: "3.2.4"
    rule: Standards are made in the samples' matrix, and freshly in at least one run.
  - section: "3.2.5.1"
    rule: QCs lie at the LLOQ, within 3 times the LLOQ, at about 30-50% of the range, and at 75% of the ULOQ or more.
    checks: [design/qc_places]
  - section: "3.2.5.1"
    rule: QCs and standards come from separate stock solutions, or from one that was verified.
  - section: "3.2.5.2"
    rule: At least 5 replicates of each of 4 QC levels, in at least 3 runs on 2 days.
    checks: [design/qcs]
  - section: "3.2.5.2"
    rule: The mean is within 15% (20% at the LLOQ). In other runs, two thirds of the QCs and half at each level are within 15%.
    checks: [qc.bias, qc.run]
  - section: "3.2.5.2"
    rule: The CV within runs and between runs is at most 15% (20% at the LLOQ).
    checks: [qc.repeatability, qc.intermediate]
  - section: "3.2.6"
    rule: A blank after the ULOQ has at most 20% of the LLOQ's response, and 5% of the internal standard's.
    checks: [carryover]
  - section: "3.2.7"
    rule: Where samples are diluted, each factor has 5 replicates in one run, made above the ULOQ.
    checks: [design/dilution]
  - section: "3.2.7"
    rule: Their mean is within 15% and their CV at most 15%.
    checks: [dilution]
  - section: "3.2.8"
    rule: Stability is tested on the bench, over at least 3 freeze-thaw cycles, in the long term and in processed samples.
    checks: [design/conditions]
  - section: "3.2.8"
    rule: For each condition, 3 aliquots of a low and of a high QC.
    checks: [design/stability]
  - section: "3.2.8"
    rule: Each mean is within 15% of nominal.
    checks: [stability]
  - section: "3.2.8"
    rule: Storage covers that of the study samples, with 12 hours frozen between thaws. Stock and working solutions, and where it applies whole blood, are stable.
  - section: "3.2.9"
    rule: If samples may be injected again, a stored run is injected again.
  - section: "7.3"
    rule: Extraction recovery is determined. It has no limit, so the reader must judge whether it is consistent.
    shows: recovery
