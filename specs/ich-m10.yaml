# A drug and its metabolite in plasma by LC-MS/MS, under the limits of ICH M10. The data are simulated.
#
#   valcli plan specs/ich-m10.yaml     lists the injections, with lots of matrix, stability and dilution
#   valcli run specs/ich-m10.yaml      writes the reports to ich-m10-report/
#
# The exports have only sample names, no types and no levels: the plan's names say the rest.
version: 2
title: A drug and its metabolite in plasma, by ICH M10 (simulated data)
unit: ng/mL

guideline: ich-m10  # `valcli guidelines ich-m10` shows its limits
design: {days: 3, replicates: 1, qc_replicates: 5}

levels: [1, 2, 5, 20, 50, 200, 400, 500]
qc_levels: {LLOQ: 1, low: 3, mid: 200, high: 400}

analytes:
  Drug: {internal_standard: Drug-d5}
  Metabolite: {internal_standard: Metabolite-d3}

calibration: {model: linear, weight: 1/x^2}

# What the plan adds to the calibrators and QCs. Left out, it is the guideline's choice.
plan:
  stability: [bench-top 24 h, freeze-thaw 3 cycles, long-term 30 days, processed 48 h]
  dilutions: [10]

data: ../sample_data/ich-m10/day*.csv
