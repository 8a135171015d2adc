"""The runs of a designed experiment: their settings and their responses."""
