"""Self-qualification: this installation, run on reference data, against what their sources have published."""
