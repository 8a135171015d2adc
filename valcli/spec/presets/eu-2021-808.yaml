name: eu-2021-808
title: Residues of pharmacologically active substances in food-producing animals
source: Commission Implementing Regulation (EU) 2021/808, Annex I
edition: as consolidated on 20 August 2024
checked: Against the official text, but for the formulas of the matrix factor, which are from memory.
basis: official
stability: {against: initial}
acceptance:
  bias:
    - {up_to: 1, unit: µg/kg, limit: [-50, 20]}
    - {below: 10, limit: [-30, 20]}  # 10 itself stands in both rows of the table; it gets the tighter
    - {limit: 20}
  qc_bias_of: uncorrected
  cv:
    - {below: 10, unit: µg/kg, limit: 30}
    - {up_to: 120, limit: 25}
    - {up_to: 1000, limit: 22}
    - {limit: 16}
  repeatability_optimal: 2/3
  intermediate: plain
  calibrators: reported
  leave_out: reported
  matrix_effect_cv:
    - {below: 10, unit: µg/kg, limit: 30}
    - {up_to: 120, limit: 25}
    - {up_to: 1000, limit: 22}
    - {limit: 16}
  retention_time_minutes: 0.1
  retention_time_early: {before: 2, limit: 5}
  relative_retention_time: 1  # for LC; with GC, the spec must set 0.5
  ion_ratio: 40
  peak_sn: 3
  blank_area: 100  # the regulation gives no number; none could be wider
  blank_reference: run
  stability: by_cv
  decision: judged
least_design:
  levels: 5
  zero_is_a_level: true
  qc_levels: 3
  qc_replicates: 6
  qc_runs: 3
  qc_places:
    - {name: QC at the MRL, of: mrl, between: [1, 1]}
    - {name: QC at 1.5 times the MRL, of: mrl, between: [1.5, 1.5]}
    - {name: QC at 0.1 to 0.5 times the MRL, of: mrl, between: [0.1, 0.5]}
    - {name: QC at the RPA, of: rpa, between: [1, 1]}
    - {name: QC at 1.5 times the RPA, of: rpa, between: [1.5, 1.5]}
    - {name: QC at 0.5 to 1 times the RPA, of: rpa, between: [0.5, 1]}
    - {name: QC at the lowest level, of: banned, between: [1, 1]}
    - {name: QC at twice the lowest level, of: banned, between: [2, 2]}
    - {name: QC at 3 times the lowest level, of: banned, between: [3, 3]}
  blank_lots: 20
  matrix_sets: {lots: 20}
  stability: {replicates: 5}
plan:
  stability: [stored]
require: [selectivity, matrix_effect, stability, qc.bias, design]
requirements:
  - section: "1.2.2.1"
    rule: The mean bias is -50 to +20% up to 1 µg/kg, -30 to +20% under 10 µg/kg, and within 20% from there.
    checks: [qc.bias]
  - section: "1.2.2.2"
    rule: The within-laboratory CV is at most 30% under 10 µg/kg, 25% up to 120, 22% up to 1000, and 16% above.
    checks: [qc.intermediate]
  - section: "1.2.2.2"
    rule: The repeatability CV is no larger, and usually within two thirds of that.
    checks: [qc.repeatability]
  - section: "1.2.3"
    rule: The retention time is within 0.1 min of the standards', or under 2 min within 5%.
    checks: [retention_time]
  - section: "1.2.3"
    rule: Relative to an internal standard, it is within 1% in LC. In GC that is 0.5%, which the spec must set.
    checks: [retention_time/relative]
  - section: "1.2.3"
    rule: It is at least twice the void time.
  - section: "1.2.4.1"
    rule: An ion ratio is within 40% of the standards'.
    checks: [ion_ratio]
  - section: "1.2.4.1"
    rule: The S/N is at least 3. valcli sees only that of the quantifier.
    checks: [peak_sn]
  - section: "1.2.4.1, 1.2.4.2"
    rule: Mass accuracy is met, and the ions give 4 identification points, or 5 for a banned substance.
  - section: "2.2.1"
    rule: Spikes lie at 0.1-0.5, 1 and 1.5 times the MRL; at 0.5-1, 1 and 1.5 times the RPA; or at 1, 2 and 3 times the lowest level.
    checks: [design/qc_places]
  - section: "2.2.1"
    rule: Each of 3 levels has 6 replicates on each of 3 occasions.
    checks: [design/qcs]
  - section: "2.3"
    rule: Blanks from at least 20 lots.
    checks: [design/blank_lots]
  - section: "2.3"
    rule: No blank interferes. Until blank_area sets a limit, that is the lowest calibrator.
    checks: [selectivity]
  - section: "2.4"
    rule: Ruggedness is tested.
    basis: memory
  - section: "2.5"
    rule: Five stored samples, against fresh ones, differ by no more than the method's within-laboratory CV. valcli remarks on that, and fails a change past the limit of that CV.
    checks: [stability, design/stability]
  - section: "2.6"
    rule: CCα is determined, and is at most the RPA where there is one.
    checks: [decision]
  - section: "2.7"
    rule: For screening, CCβ is under the MRL or the RPA.
    checks: [decision/beta]
  - section: "2.8"
    rule: At least 5 calibration levels, zero among them.
    checks: [design/levels]
  - section: "2.8"
    rule: The curve's equation, range and R² are given.
    shows: calibration
  - section: "2.9"
    rule: With neither an internal standard nor calibrators in matrix, the absolute recovery is determined.
    shows: recovery
  - section: "2.10"
    rule: The matrix factor is determined in at least 20 lots.
    checks: [design/matrix_sets]
  - section: "2.10"
    rule: Its CV, after the internal standard, is within the limit of the within-laboratory CV.
    checks: [matrix_effect]
