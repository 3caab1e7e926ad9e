"""The size of a figure that was built from directions alone."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from scipy.sparse.linalg import splu

from ..arrays import Array, Sparse, components, diagonal
from ..kinds import Kind
from ..network import Observations
from .sights import Sights

_REWEIGHTINGS = 8


def metres_per_unit(sights: Sights, at: Mapping[int, complex]) -> float | None:
    """The scale of the positions `at`, from the measured lines between them; None without any."""
    ratios = [
        length / abs(at[point] - at[other])
        for point in at
        for other, length, _ in sights.circles[point]
        if other in at and at[point] != at[other]
    ]
    if ratios:
        return float(np.median(ratios))
    position = np.full(sights.count, np.nan, dtype=complex)
    position[list(at)] = list(at.values())
    return _from_slope_distances(sights.rows, position)


def _from_slope_distances(rows: Observations, position: Array) -> float | None:
    """The scale s from slope distances that have no zenith angle of their own, as on a scale bar.

    The figure's zenith angles give each height as s·a + b, where b comes from the heights of
    instruments and targets. A slope distance is then a quadratic equation in s.
    """
    level = np.abs(position[rows.target] - position[rows.station])
    bars = np.flatnonzero((rows.kind == Kind.SLOPE_DISTANCE) & np.isfinite(level))
    if not len(bars):
        return None
    zenith = (rows.kind == Kind.ZENITH) & (np.abs(np.sin(rows.value)) > 0.01)
    sights = np.flatnonzero((zenith | (rows.kind == Kind.HEIGHT_DIFFERENCE)) & np.isfinite(level))
    part = components(rows.station[sights], rows.target[sights], len(position))[1]
    bars = bars[part[rows.station[bars]] == part[rows.target[bars]]]
    if not len(bars):
        return None
    lift = rows.instrument_height - rows.target_height
    slope = 1 / np.tan(np.where(zenith, rows.value, np.pi / 2))
    rise = np.column_stack([level * slope, np.where(zenith, lift, rows.value)])[sights]
    design = _differences(rows.station[sights], rows.target[sights], len(position))
    weight, scale = np.ones(len(sights)), None
    for _ in range(_REWEIGHTINGS):  # a wrong zenith angle loses its weight
        weighted = diagonal(weight) @ design
        normal = design.T @ weighted + diagonal(np.full(len(position), 1e-12))
        height = splu(normal.tocsc()).solve(weighted.T @ rise)
        misfit = design @ height - rise
        a, b = (height[rows.target[bars]] - height[rows.station[bars]]).T
        scale = _root(level[bars], a, b - lift[bars], rows.value[bars], misfit)
        if scale is None:
            break
        size = np.abs(misfit @ (scale, 1.0))
        weight = 1 / (1 + (size / (3 * np.median(size) + 1e-4)) ** 2)
    return scale


def _differences(start: Array, end: Array, count: int) -> Sparse:
    line = np.tile(np.arange(len(start)), 2)
    signs = np.repeat([-1.0, 1.0], len(start))
    return Sparse((signs, (line, np.append(start, end))), shape=(len(start), count))


def _root(level: Array, a: Array, b: Array, length: Array, misfit: Array) -> float | None:
    """The median s with (s·level)² + (s·a + b)² = length².

    Where two are positive, it takes the one with which the heights close better.
    """
    square = level**2 + a**2
    usable = square > 0
    middle = (-a * b)[usable] / square[usable]
    reach = np.sqrt(np.maximum(middle**2 + (length**2 - b**2)[usable] / square[usable], 0.0))
    roots = [float(np.median(s[s > 0])) for s in (middle + reach, middle - reach) if (s > 0).any()]
    return min(roots, key=lambda s: np.abs(misfit @ (s, 1.0)).sum(), default=None)
