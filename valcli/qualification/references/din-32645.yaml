title: DIN 32645
source: The worked example of DIN 32645, as the R package chemCal quotes it; the decision limit is that of Dintest
shows: The decision, detection and quantification limits of method approximate, read from a wide table with decimal commas
command: run
spec: din-32645.yaml
tables:
  - title: Limits at alpha = beta = 0.01
    at: analytes/0/detection
    columns: {decision limit: decision_limit, detection limit: lod, quantification limit: calculated_loq}
    rows:
      Example: [0.0698, 0.14, 0.21]
