# NIST Statistical Reference Datasets SiRstv and AtmWtAg. Instruments stand for days, and the nominals are stand-ins.
version: 1
guideline: eurachem
data: [anova.csv]
