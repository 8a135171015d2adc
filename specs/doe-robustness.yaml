# A robustness test: do the small changes of daily work move any analyte's area by more than 5%?
#
# The data are simulated, with 0.6% noise. The pH moves the area of theophylline by 8%, so the test fails (exit 1).
version: 1
title: Robustness of an LC method (simulated)
data:
  - ../sample_data/doe/robustness-runs.csv    # as `valcli doe design` wrote it, with no responses typed in
  - ../sample_data/doe/robustness-peaks.csv   # the instrument's export, matched to the runs by sample name

doe:
  responses: [Caffeine, Theobromine, Theophylline]   # compounds of the export; `response: area` takes them all
  sample_names: "ROB_{run}"                          # the names to give the injections
  goal: robust
  limit: 5                                           # in %, from a factor's low to its high
  design: {kind: plackett-burman, runs: 12, centre_points: 3, seed: 1}
  factors:
    pH: {low: 2.8, high: 3.2, step: 0.1}
    Flow: {low: 0.38, high: 0.42, step: 0.01, unit: mL/min}
    Oven: {low: 38, high: 42, step: 1, unit: °C}
    Buffer: {low: 9, high: 11, step: 0.5, unit: mmol/L}
    Methanol: {low: 18, high: 22, step: 1, unit: "%"}
