"""Latitude, longitude, azimuth and position from pointings to the sky, station by station."""
