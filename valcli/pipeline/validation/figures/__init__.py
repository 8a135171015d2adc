"""The figures of one analyte, stage by stage. They hold no verdicts.

A figure that the data cannot give is None, and the `reasons` of its record says why, under the figure's name.
Relative figures are percentages. `Calibration` and `CalibratorLevel` are in the spec's `unit`; all other
concentrations are in the result unit. The fields are the keys of the result JSON, which is written twice as
fast from classes without slots.
"""
