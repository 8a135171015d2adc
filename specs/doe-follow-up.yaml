# Step 2 of an optimisation: the steepest ascent peaked at a capillary voltage of 2300 V, so screen again around it.
#
# Data: M. Brevik, MSc thesis, University of Bergen (2023), Table C.2: peak areas of 4-hydroxyphenanthrene.
version: 1
title: Electrospray source, follow-up (Brevik 2023)
data: [../sample_data/doe/follow-up.csv]

doe:
  response: area
  goal: maximize
  model: interactions
  design:
    kind: fractional
    generators: [NV = -GT*GF*NP*CV]   # the minus picks the other half of the factorial
    centre_points: 2
    seed: 1
  factors:
    GT: {low: 250, high: 350, min: 0, max: 350, step: 5, unit: °C}
    GF: {low: 9, high: 13, min: 0, max: 13, step: 0.1, unit: L/min}
    NP: {low: 20, high: 30, min: 0, max: 60, step: 0.5, unit: psi}
    CV: {low: 1800, high: 2800, min: 0, max: 6000, step: 50, unit: V}
    NV: {low: 1000, high: 2000, min: 0, max: 2000, step: 50, unit: V}
