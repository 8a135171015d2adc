# NIST Statistical Reference Datasets NoInt1 and NoInt2: generated data for a line through the origin.
version: 1
guideline: eurachem
data: [no-intercept.csv]
calibration: {model: origin, weight: 1}
