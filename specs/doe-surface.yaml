# Step 3 of an optimisation: near the top the response is curved, so map it around the best run so far.
#
# Data: M. Brevik, MSc thesis, University of Bergen (2023), Table C.3: peak areas of 4-hydroxyphenanthrene.
version: 1
title: Electrospray source, response surface (Brevik 2023)
data: [../sample_data/doe/surface.csv]

doe:
  response: area
  goal: maximize
  model: quadratic            # adds each factor's square, the canonical analysis and the canonical path
  design:
    kind: central-composite   # a factorial, and a star that takes each factor beyond low and high
    fraction: 1
    alpha: rotatable          # the star's reach; face-centred keeps it between low and high
    centre_points: 4
    seed: 1
  path: {runs: 12, step: 0.6} # how many next runs, and how far apart; centre to high is 1
  factors:
    GT: {low: 225, high: 275, min: 0, max: 350, step: 5, unit: °C}
    GF: {low: 7, high: 11, min: 0, max: 13, step: 0.1, unit: L/min}
    NP: {low: 18, high: 22, min: 0, max: 60, step: 0.5, unit: psi}
    CV: {low: 1550, high: 2050, min: 0, max: 6000, step: 50, unit: V}
    NV: {low: 750, high: 1250, min: 0, max: 2000, step: 50, unit: V}
