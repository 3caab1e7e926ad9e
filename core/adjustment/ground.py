"""What the network stands on. This is the plane; ellipsoid_ground.py has the other choice."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..kinds import NEEDS_ELLIPSOID
from ..model.network_model import NetworkModel
from ..network import Network, Observations
from ..text import tr


class Ground:
    """Start values, datum and diagnosis always work on a plane network, the one of `flatten`."""

    def __init__(self, network: Network, warnings: list[str]) -> None:
        self.network = network
        self.warnings = warnings

    def flatten(self, network: Network) -> Network:
        """A plane network with the same points and rows."""
        return network

    def unflatten(self, xyz: Array) -> Array:
        return xyz

    def model(self, rows: Observations, unknown: Array, xyz: Array) -> tuple[NetworkModel, Array]:
        """The model, and its state at the coordinates `xyz`."""
        model = NetworkModel(rows, unknown)
        return model, model.start(xyz)

    def prepare(self, model: NetworkModel, state: Array) -> None:
        """Finish the model that will be solved."""

    def refresh(self, model: NetworkModel, state: Array) -> bool:
        """Update what depends on position but is no unknown. True if it has changed."""
        return False


def ground_of(network: Network, warnings: list[str]) -> Ground:
    if network.on_ellipsoid:
        from .ellipsoid_ground import EllipsoidGround  # brings in pyproj

        return EllipsoidGround(network, warnings)
    if network.chart and network.chart.is_geographic:
        raise InputError(tr("--plane needs a projected CRS, not {crs}", crs=network.chart.label))
    rows, settings = network.observations, network.settings
    geodetic = NEEDS_ELLIPSOID[rows.kind] & rows.enabled
    if geodetic.any():
        cause = tr("this type of observation needs the ellipsoid: give --crs, and not --plane")
        raise InputError(cause, *network.origin(int(geodetic.argmax())))
    defaults = type(settings)
    unused = [
        name
        for name in ("geoid", "deflections", "refraction")
        if getattr(settings, name) not in (getattr(defaults, name), 0)
    ]
    if np.isfinite(network.points.deflection).any():
        unused.append("xi, eta")
    if unused:
        warnings.append(tr("Not used in the plane: {names}.", names=", ".join(unused)))
    return Ground(network, warnings)
