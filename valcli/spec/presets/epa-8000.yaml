name: epa-8000
title: Chromatographic calibration for environmental methods
source: US EPA SW-846 Method 8000D, and 40 CFR 136.6
edition: 8000D, 2018
checked: The relative standard error against 40 CFR 136.6; the rest against summaries and from memory.
basis: summary
acceptance:
  rse: 20  # for an average response factor, this is the RSD of the factors
  bias: 30
  lowest_level: {bias: 50, qcs: at_calibrator}
  calibrators: each
  leave_out: reported
  blank_area: 50
  blank_reference: run
least_design: {levels: 5, quadratic_levels: 6}
require: [calibration.rse, selectivity]
requirements:
  - section: "9.2.6.9"
    rule: A method blank is under half the LLOQ.
    checks: [selectivity]
  - section: "11.4"
    rule: At least 5 calibration levels, and 6 for a parabola.
    checks: [design/levels]
  - section: "11.4.3"
    rule: The internal standard's area stays within 50-200%.
  - section: "11.5.2"
    rule: Where R² is used, it is at least 0.99. acceptance.r2 sets that.
    checks: [calibration.r2]
  - section: "11.5.3"
    rule: The curve's slope keeps one sign.
    checks: [calibration.fit]
  - section: "11.5.4.1"
    rule: Each standard reads back within 30%, and the lowest within 50%.
    checks: [calibration.backcalc]
    basis: memory
  - section: "136.6(b)(4)(x)"
    rule: The relative standard error, or the RSD of the response factors, is at most 20%.
    checks: [calibration.rse]
    basis: official
  - section: "8270E"
    rule: A standard from a second source reads within 30%.
    checks: [qc.bias]
    basis: memory
