"""YAML to typed settings, and the guideline presets."""
