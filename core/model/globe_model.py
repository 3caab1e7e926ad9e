"""A network on the ellipsoid as a model for the least-squares engine."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..arrays import Array
from ..geodesy.crs import Chart
from ..kinds import Kind
from ..network import Observations
from .geodetic_equations import GEODETIC_EQUATIONS
from .globe import Globe
from .network_model import NetworkModel
from .sky_equations import SKY_EQUATIONS, Aims

_NUDGE = 1e-7  # radians


class GlobeModel(NetworkModel):
    equations = {**GEODETIC_EQUATIONS, **SKY_EQUATIONS}  # noqa: RUF012

    def __init__(
        self,
        observations: Observations,
        unknown: Array,
        chart: Chart,
        flat: Callable[[Array, Array], Array],
    ) -> None:
        """`flat` maps longitude and latitude to the plane likeness."""
        super().__init__(observations, unknown)
        count = len(unknown)
        self.chart = chart
        self.flat = flat
        rows = self.observations
        self.sky_sets = np.unique(rows.set[rows.kind == Kind.SKY_DIRECTION])
        self.refraction = 0.0
        self.aims: Aims | None = None
        self.located = np.ones(count, dtype=bool)  # the others only stand in somewhere
        self.geoid = np.zeros(count)  # zero where not known
        self.known_geoid = np.zeros(count, dtype=bool)
        self.held_deflection = np.zeros((count, 2))  # zero where not known
        self.known_deflection = np.zeros((count, 2), dtype=bool)

    def space(self, state: Array) -> Globe:
        return Globe(self.layout, state, self.chart, self.geoid, self.aims, self.sky_sets)

    def in_plane(self, state: Array) -> tuple[Array, Array]:
        xyz = self.layout.xyz(state).copy()
        longitude, latitude, slope = self.chart.linearised(*xyz[:, :2].T)
        xyz[:, :2] = self.flat(longitude, latitude)
        nudged = [self.flat(longitude + _NUDGE, latitude), self.flat(longitude, latitude + _NUDGE)]
        derivative = np.tile(np.eye(3), (len(xyz), 1, 1))
        derivative[:, :2, :2] = np.stack(nudged - xyz[:, :2], axis=-1) / _NUDGE @ slope
        return xyz, derivative

    def blank_state(self, xyz: Array) -> Array:
        state = super().blank_state(xyz)
        self.layout.deflection(state)[:] = self.held_deflection
        state[self.layout.refraction] = self.refraction
        return state
