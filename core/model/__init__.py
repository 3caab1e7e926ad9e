"""The observation equations of a network, in the plane and on the ellipsoid."""
