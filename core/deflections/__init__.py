"""Deflections of the vertical, Laplace azimuths and astronomical levelling."""
