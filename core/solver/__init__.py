"""Sparse least squares. Nothing in here knows what the unknowns mean."""
