"""Plans: the injections that a study with no data yet should have."""
