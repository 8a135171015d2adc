"""The reports on a designed experiment: its run list (`design`), and what was fitted to it (`fit`)."""
