# The worked example of DIN 32645, as a wide table with semicolons and decimal commas.
version: 1
guideline: eurachem
data: [din-32645.csv]
calibration: {model: linear, weight: 1}
detection: {method: approximate, alpha: 0.01, beta: 0.01}
