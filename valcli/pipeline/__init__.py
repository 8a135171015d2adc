"""One folder for each job, and beside them what the jobs share: panels, curves, concentrations and verdicts."""
