"""Routine samples: results with their uncertainty, their flags and the verdicts of their QCs."""
