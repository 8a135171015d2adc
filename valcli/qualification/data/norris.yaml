# NIST Statistical Reference Dataset Norris: the calibration of ozone monitors.
version: 1
guideline: eurachem
data: [norris.csv]
calibration: {model: linear, weight: 1}
