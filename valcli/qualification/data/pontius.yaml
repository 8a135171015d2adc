# NIST Statistical Reference Dataset Pontius: the calibration of a load cell.
version: 1
guideline: eurachem
data: [pontius.xlsx]
calibration: {model: quadratic, weight: 1}
