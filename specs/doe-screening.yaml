# Step 1 of an optimisation: which settings of an electrospray source matter, and which way is up?
#
#   valcli doe design specs/doe-screening.yaml -o runs.csv    the runs to make
#   valcli doe fit specs/doe-screening.yaml                   what their responses say
#
# Data: M. Brevik, MSc thesis, University of Bergen (2023), Table C.1: peak areas of 4-hydroxyphenanthrene.
version: 1
title: Electrospray source, screening (Brevik 2023)
data: [../sample_data/doe/screening.csv]   # the filled-in run list, relative to this file; design does not read it

doe:
  response: area        # the run list's column
  goal: maximize        # or minimize, or robust
  model: interactions   # main effects and each pair of factors; or linear, or quadratic
  design:
    kind: fractional
    fraction: 1         # halved once: 16 of the 32 corners, which still keeps every pair apart
    centre_points: 4    # they measure the noise, and show whether the response is curved
    seed: 1             # the same seed gives the same random order
  factors:
    # low and high are the levels to try. min, max and step are what the instrument can be set to.
    GT: {low: 250, high: 350, min: 0, max: 350, step: 5, unit: °C}       # gas temperature
    GF: {low: 9, high: 13, min: 0, max: 13, step: 0.1, unit: L/min}      # gas flow
    NP: {low: 20, high: 30, min: 0, max: 60, step: 0.5, unit: psi}       # nebuliser pressure
    CV: {low: 3000, high: 4000, min: 0, max: 6000, step: 50, unit: V}    # capillary voltage
    NV: {low: 1000, high: 2000, min: 0, max: 2000, step: 50, unit: V}    # nozzle voltage
