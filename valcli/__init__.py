"""Validate quantitative GC-MS and LC-MS methods from instrument exports."""
