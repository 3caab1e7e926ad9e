"""Sparse least squares and its tests. Nothing in here knows what the unknowns mean."""
