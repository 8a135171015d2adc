# A real study: five phenanthrene metabolites in haddock eggs by LC-MS/MS. The data are the published tables of
# Brevik, MSc thesis, University of Bergen (2023). 9-OHPHN fails: its precision is too poor for its concentration.
#
#   valcli run specs/brevik.yaml          exits with 1
version: 2
statistics: published   # the thesis's formulas; leave this line out for your own study
title: Phenanthrene metabolites in haddock eggs by LC-MS/MS (Brevik 2023)
unit: ng/mL

# eurachem sets no limits, so only those under `acceptance` are judged.
guideline: eurachem
acceptance: {horrat: 2}

analytes: [1-OHPHN, 2-OHPHN, 3-OHPHN, 4-OHPHN, 9-OHPHN]

# Plain peak tables, which carry their own roles, days and nominals.
data:
  - ../sample_data/brevik/calibration.csv  # calibrators, as ratios to the internal standard
  - ../sample_data/brevik/accuracy.csv  # QCs, already quantified
  - ../sample_data/brevik/lod.csv  # a low series for the detection limit

# The thesis's own choices. Left out, the model and the weight are chosen by tests.
calibration: {model: quadratic, weight: 1/x^2, levene: mean}
detection: {method: approximate, weight: 1}

# Each QC is corrected by the recovery of a surrogate, spiked at 20 ng/mL.
surrogate: {compound: 4-OHPHN-d9, nominal: 20}

# From the extract to the sample: 1 mL of extract from 20 eggs of 2.18 mg.
preparation: {unit: ng/g, volume: 1, amount: 0.0436}

# The line of found against nominal corrects the results, and its uncertainty enters the budget.
trueness: {weight: 1/s^2, correct: true}
