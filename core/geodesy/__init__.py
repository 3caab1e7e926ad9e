"""Coordinate reference systems, the ellipsoid and the geoid."""
