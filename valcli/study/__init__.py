"""A spec and its peak tables to a study: roles, days, levels, responses and exclusions."""
