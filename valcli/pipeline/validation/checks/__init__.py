"""Verdicts: an analyte's figures held against its limits."""
