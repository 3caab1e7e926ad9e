"""Contours of a surface whose heights and slopes are known at the corners of triangles."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

_STEPS = 6  # into how many parts a side is cut


def _subdivision() -> Array:
    """(small triangles, 3 corners, 3 barycentric weights)."""
    small = []
    for i in range(_STEPS):
        for j in range(_STEPS - i):
            small.append([(i, j), (i + 1, j), (i, j + 1)])
            if i + j < _STEPS - 1:
                small.append([(i + 1, j), (i + 1, j + 1), (i, j + 1)])
    grid = np.array(small)
    return np.dstack([grid, _STEPS - grid.sum(axis=2)]) / _STEPS


def contours(
    positions: Array, height: Array, slope: Array, triangles: Array, levels: Array
) -> list[tuple[float, Array]]:
    """Each contour's level and its (k, 2) vertices.

    Within a triangle the surface is Σ bᵢ (hᵢ + ½ gᵢ·(p - pᵢ)), which is exact for a quadric.
    """
    from shapely.geometry import MultiLineString
    from shapely.ops import linemerge

    centre = positions[triangles].reshape(-1, 2).mean(axis=0)
    weights, corners = _subdivision(), positions[triangles] - centre
    places = np.einsum("scb,tbx->tscx", weights, corners)
    lean = np.einsum(
        "tbx,tscbx->tscb", slope[triangles], places[:, :, :, None] - corners[:, None, None]
    )
    values = (weights * (height[triangles][:, None, None] + lean / 2)).sum(axis=-1).reshape(-1, 3)
    places = places.reshape(-1, 3, 2)
    found = []
    for level in levels.tolist():
        offset = values - (level + 1e-9)  # the origin lies exactly on a level
        crossed = (offset > 0) != np.roll(offset > 0, -1, axis=1)
        row, side = np.nonzero(crossed)
        if not len(row):
            continue
        here, there = offset[row, side], offset[row, (side + 1) % 3]
        cuts = places[row, side] + (here / (here - there))[:, None] * (
            places[row, (side + 1) % 3] - places[row, side]
        )
        pieces = cuts.round(3).reshape(-1, 2, 2)
        pieces = pieces[(pieces[:, 0] != pieces[:, 1]).any(axis=1)]
        merged = linemerge(MultiLineString(pieces.tolist())) if len(pieces) else MultiLineString()
        found += [
            (level, np.array(line.coords) + centre) for line in getattr(merged, "geoms", [merged])
        ]
    return found
