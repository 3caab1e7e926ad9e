"""Files from total stations and levels, and the reduction of repeated readings."""
