name: alladio-2020
title: The one-experiment validation protocol for GC-MS methods
source: Alladio et al., Talanta 215, 120867, and MethodsX 7, 100919
edition: 2020
checked: Against the two papers. The sections are those of the paper in Talanta.
basis: official
acceptance:
  bias: 20
  bias_optimal: 15
  cv: 15
  matrix_effect: [85, 115]
  recovery: [85, 115]
  retention_time: 1
  ion_ratio: 20
  signal_to_noise: 3
requirements:
  - section: "2.3.1"
    rule: A curve whose weight and model are chosen by tests, and on which the calibrators read back.
    checks: [calibration.fit, calibration.backcalc]
  - section: "2.3.2"
    rule: The LOD by Hubaux and Vos.
    shows: lod
  - section: "2.3.2"
    rule: Samples spiked at the LOD confirm it by their S/N.
    checks: [lod.confirmed]
  - section: "2.3.3"
    rule: Intra-day and inter-day bias within 20%, and optimally 15%.
    checks: [accuracy.intraday, accuracy.interday]
  - section: "2.3.4"
    rule: Intra-day and inter-day CV at most 15%.
    checks: [precision.intraday, precision.interday]
  - section: "2.3.5"
    rule: Blank matrix has no peak over an S/N of 3.
    checks: [selectivity]
  - section: "2.3.6"
    rule: Retention times within 1%.
    checks: [retention_time]
  - section: "2.3.6"
    rule: Ion ratios within 20%.
    checks: [ion_ratio]
  - section: "2.3.7"
    rule: A matrix effect of 85 to 115%.
    checks: [matrix_effect]
  - section: "2.3.8"
    rule: An extraction recovery of 85 to 115%.
    checks: [recovery]
  - section: "2.3.9"
    rule: A blank after the top level has no peak over an S/N of 3.
    checks: [carryover]
