"""Designed experiments in coded units: designs, least-squares fits, and what a fitted surface suggests."""
