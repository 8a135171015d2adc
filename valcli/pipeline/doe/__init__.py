"""Designed experiments: which runs to make (`design`), and what their responses say (`fit`)."""
