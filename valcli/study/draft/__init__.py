"""Drafts: a first spec, guessed from exports."""
