# Cadmium at mass 111 by ICP-MS (US EPA; Gibbons et al. 1997), put into the layout of a MassHunter batch table.
version: 1
guideline: eurachem
data: [cadmium.csv]
unit: ng/L
calibration: {model: linear, weight: 1, include_zero: true}
detection: {alpha: 0.005, beta: 0.005, linear_segment: false}  # a two-sided band of 99%
