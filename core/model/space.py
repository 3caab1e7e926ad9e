"""What the equations ask of the geometry, and the answer in a plane with parallel verticals."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..arrays import Array
from ..network import Observations

# Derivatives: pairs of parameter indices and coefficients, each (m, k).
Terms = list[tuple[Array, Array]]


@dataclass(frozen=True)
class Layout:
    """Where each parameter lies in the state: coordinates, orientations, ξ and η, refraction,
    and for each point the three errors of its pointings to the sky."""

    points: int
    sets: int

    @property
    def first_set(self) -> int:
        return 3 * self.points

    @property
    def first_deflection(self) -> int:
        return self.first_set + self.sets

    @property
    def refraction(self) -> int:
        return self.first_deflection + 2 * self.points

    @property
    def size(self) -> int:
        return self.refraction + 1 + 3 * self.points

    def errors_of(self, points: Array) -> Array:
        """(m, 3) indices of collimation, index error and correction to astronomical refraction."""
        return self.refraction + 1 + coordinates_of(points)

    def xyz(self, state: Array) -> Array:
        return state[: self.first_set].reshape(-1, 3)

    def orientation(self, state: Array) -> Array:
        return state[self.first_set : self.first_deflection]

    def deflection(self, state: Array) -> Array:
        return state[self.first_deflection : self.refraction].reshape(-1, 2)


def coordinates_of(points: Array) -> Array:
    """(m, 3) indices into the state."""
    return 3 * points[:, None] + np.arange(3)


@dataclass
class Sight:
    """The vector from instrument to target as east, north and up at the instrument."""

    vector: Array
    # Turns the (m, 3) gradient of any function of `vector` into derivatives by the parameters.
    chain: Callable[[Array], Terms]


class Plane:
    def __init__(self, layout: Layout, state: Array) -> None:
        self.layout = layout
        self.state = state
        self.xyz = layout.xyz(state)

    def sight(self, rows: Observations, target: Array) -> Sight:
        vector = self.xyz[target] - self.xyz[rows.station]
        vector[:, 2] += rows.target_height - rows.instrument_height

        def chain(gradient: Array) -> Terms:
            return [(coordinates_of(target), gradient), (coordinates_of(rows.station), -gradient)]

        return Sight(vector, chain)

    def bending(self, station: Array) -> Array | None:
        """Refraction angle per metre of sight and unit of the coefficient; None for none."""
        return None
