name: ich-q2
title: Pharmaceutical procedures, with the limits that the spec sets
source: ICH Q2(R2), Validation of Analytical Procedures
edition: 2023
checked: Against the official text. It sets no limits, and leaves the formulas of the intervals open.
basis: official
acceptance:
  calibrators: reported
  leave_out: reported
  qc_figures: intervals
least_design: {levels: 5, qc_levels: 3, qc_replicates: 3, qc_single_level: 6}
plan: {days: 6}  # with three, the interval of the intermediate precision can reach six times the RSD
require: [design]
requirements:
  - section: "2.3"
    rule: The range covers what the procedure's use needs, such as 80-120% of the declared content for an assay.
    checks: [range]
  - section: "3.1"
    rule: Nothing else in the sample interferes.
    checks: [selectivity]
  - section: "3.2.2.1"
    rule: At least 5 levels.
    checks: [design/levels]
  - section: "3.2.2.1"
    rule: The plot, R², the slope, the intercept and the residuals are given.
    shows: calibration
  - section: "3.2.3"
    rule: Where the range needs it, the detection limit is given with its method.
    shows: lod
  - section: "3.2.3.4"
    rule: The quantitation limit is shown by accuracy and precision.
    shows: loq
  - section: "3.2.3.5"
    rule: For impurities, it is at most the reporting threshold.
    checks: [loq]
  - section: "3.3.1.4, 3.3.2.1"
    rule: Three levels with 3 replicates each, or 6 replicates at the test concentration.
    checks: [design/qcs]
  - section: "3.3.1.4, 3.3.2.4"
    rule: The bias and the RSD are given with confidence intervals.
    shows: intervals
  - section: "3.3.1.4"
    rule: The interval of the bias agrees with the protocol's limit.
    checks: [qc.bias]
  - section: "3.3.2.1"
    rule: The interval of the repeatability agrees with the protocol's limit.
    checks: [qc.repeatability]
  - section: "3.3.2.2"
    rule: So does that of the intermediate precision.
    checks: [qc.intermediate]
  - section: "3.3.3"
    rule: Or else one interval for both meets a joint limit.
    checks: [profile]
  - section: "3.4"
    rule: Robustness is shown, as a rule during development.
