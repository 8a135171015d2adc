# A validated method and two weeks of its routine runs: caffeine and two metabolites in plasma by LC-MS/MS.
# All the data are simulated. In the second week theobromine drifts until its QCs fail, and one sample has an
# interference under paraxanthine.
#
#   valcli run specs/routine.yaml
#   valcli quantify specs/routine.yaml sample_data/routine/week1.csv --replicates "{sample}_{replicate}"
#   valcli quantify specs/routine.yaml sample_data/routine/week1.csv sample_data/routine/week2.csv     exits with 1
version: 2
title: Caffeine and its metabolites in plasma by LC-MS/MS (simulated data)
unit: µg/mL
guideline: alladio-2020

analytes: [Caffeine, Paraxanthine, Theobromine]
internal_standard: Caffeine-d9
levels: [0.1, 0.25, 1, 2.5, 10, 20]

# The validation alone. The routine runs are named on the command line.
data: [../sample_data/routine/validation.csv]

# These rules hold for the routine runs too. There, an injection that matches none is an unknown.
samples:
  - {match: "CAL{level}_{replicate}", role: calibrator}
  - {match: "QC low*", role: qc, nominal: 0.1}
  - {match: "QC mid*", role: qc, nominal: 2.5}
  - {match: "QC high*", role: qc, nominal: 20}

# The standing curve is that of the study's latest three days. A run's new calibrators are held against it,
# and a run with none is read off it.
calibration: {window: 3}
