# 18 androgens in urine by GC-MS, after the design of Alladio et al., Talanta 215 (2020) 120867.
# The data are simulated. They have the layout of three MassHunter Quantitative batch tables.
#
#   valcli check specs/androgens.yaml     shows how each injection was understood
#   valcli run specs/androgens.yaml       writes the reports to androgens-report/
version: 2
statistics: published   # the paper's formulas; leave this line out for your own study
title: Androgens in urine by GC-MS (simulated data)
unit: ng/mL

# The limits come from a preset; `valcli guidelines` lists them. To change one: acceptance: {cv: 10}
guideline: alladio-2020

# What was planned. If injections are missing, the study is incomplete.
design: {days: 3, replicates: 3}

# The calibrators' nominal concentrations, lowest first. The export's Level column picks from them.
levels:
  mix1: [2, 5, 10, 25, 50, 125]
  mix2: [100, 200, 500, 1000, 1500, 2250]

# For every analyte that names none of its own.
internal_standard: Testosterone-D3

# An analyte can override any setting, as in {levels: mix1, calibration: {weight: 1/x^2}}.
analytes:
  5β-Androstan-3,17-dione: {levels: mix1}
  Androsterone: {levels: mix2, internal_standard: 17α-Methyltestosterone}
  Etiocholanolone: {levels: mix2, internal_standard: 17α-Methyltestosterone}
  5α-Androstane-3α,17β-diol: {levels: mix1}
  5β-Androstane-3α,17β-diol: {levels: mix1}
  DHEA: {levels: mix1}
  5-Androsten-3,17-diol: {levels: mix1}
  Epitestosterone: {levels: mix1}
  4,6-Androstadien-3,17-dione: {levels: mix1}
  DHT: {levels: mix1}
  4-Androsten-3,17-dione: {levels: mix1}
  Δ6-Testosterone: {levels: mix1}
  Testosterone: {levels: mix1}
  7α-Hydroxytestosterone: {levels: mix1}
  7β-OH-DHEA: {levels: mix1}
  Formestane: {levels: mix1}
  4-Hydroxytestosterone: {levels: mix1}
  16α-Hydroxyandrosten-3,17-dione: {levels: mix1}

# Paths are relative to this file.
data:
  - {file: ../sample_data/androgens/day1.csv, day: 1}
  - {file: ../sample_data/androgens/day2.csv, day: 2}
  - {file: ../sample_data/androgens/day3.csv, day: 3}

# The export's Type column marks the calibrators and the blanks. The rest go by name: the first match wins,
# * stands for anything, and {level} and {replicate} are read out of the name.
samples:
  - {match: "Carry*", role: carryover}
  - {match: "POST{level}_{replicate}", role: post_spike}  # blank matrix, spiked after extraction
  - {match: "NEAT{level}_{replicate}", role: neat}  # the same amount in solvent

# No point is dropped as an outlier. To leave one out, give the reason; every report lists it.
# exclude:
#   - {sample: CAL3_2, day: 2, analyte: Testosterone, reason: vial ran dry}
