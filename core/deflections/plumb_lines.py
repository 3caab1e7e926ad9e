"""Positions and deflections of the stations, before anything is derived from them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..adjustment.pipeline import adjust_network
from ..arrays import Array
from ..kinds import OF_PLUMB_LINE, SKY, Kind
from ..network import Network
from ..progress import Progress
from ..text import listing, tr
from ..units import ARCSECOND

DEFAULT_SD = 0.5 * ARCSECOND


@dataclass
class PlumbLines:
    xyz: Array  # (n, 3) as in the network, NaN where not known
    ellipsoidal: Array  # the heights that hold the geoid's already
    deflection: Array  # (n, 2) ξ and η, NaN where not known
    covariance: Array  # (n, 2, 2)
    warnings: list[str]
    azimuths_adjusted: bool  # the azimuths have helped to fix the coordinates


def needs_adjusting(network: Network) -> bool:
    """Whether there are ground observations to new points, beyond a star station's marks."""
    rows = network.observations
    astronomic = OF_PLUMB_LINE[rows.kind] | SKY[rows.kind] | (rows.kind == Kind.AZIMUTH)
    ground = (
        rows.enabled & ~astronomic & ~np.isin(rows.set, rows.set[rows.kind == Kind.SKY_DIRECTION])
    )
    if network.settings.deflections == "estimate":
        return bool(ground.any())
    return bool((ground & rows.touches(~network.points.fixed)).any())


def plumb_lines(network: Network, progress: Progress) -> PlumbLines:
    """Adjust the network if it needs it; else take it as given."""
    points, rows = network.points, network.observations
    astronomic, adjusting = OF_PLUMB_LINE[rows.kind], needs_adjusting(network)
    found = PlumbLines(
        points.xyz.copy(),
        points.ellipsoidal & (not adjusting),
        points.deflection.copy(),
        np.full((len(points), 2, 2), np.nan),
        list(network.warnings),
        adjusting,
    )
    if not adjusting:
        held = replace(points, fixed=np.isfinite(points.xyz))
        network = replace(
            network,
            points=replace(
                held, deflection=_unobserved(network), geoid=np.full(len(points), np.nan)
            ),
            observations=replace(
                rows, enabled=rows.enabled & astronomic & held.fixed[rows.station, 0]
            ),
            settings=replace(
                network.settings,
                a_priori=True,
                free=False,
                datum_points=(),
                geoid="",
                deflections="given",
            ),
        )
    if network.observations.enabled.any():
        _fill(found, network, progress, adjusting)
    unrated = np.isfinite(found.deflection) & np.isnan(found.covariance[:, [0, 1], [0, 1]])
    for axis in range(2):
        found.covariance[unrated[:, axis], axis, axis] = DEFAULT_SD**2
    found.covariance[:, 0, 1] = found.covariance[:, 1, 0] = np.nan_to_num(found.covariance[:, 0, 1])
    if unrated.any():
        names = listing(points.ids[unrated.any(axis=1)])
        found.warnings.append(
            tr("No standard deviation is given at {points}; 0.5″ is assumed.", points=names)
        )
    return found


def _unobserved(network: Network) -> Array:
    """The given deflections, but for those that an astronomic coordinate measures."""
    rows, deflection = network.observations, network.points.deflection.copy()
    for axis, kind in enumerate((Kind.ASTRONOMIC_LATITUDE, Kind.ASTRONOMIC_LONGITUDE)):
        deflection[rows.station[rows.enabled & (rows.kind == kind)], axis] = np.nan
    return deflection


def _fill(found: PlumbLines, network: Network, progress: Progress, adjusting: bool) -> None:
    result = adjust_network(network, progress)
    if adjusting:
        assert result.positions is not None
        listed = result.index["points"]
        found.xyz[:] = np.nan
        found.xyz[listed] = np.column_stack(
            [result.positions[listed], result.tables["points"]["height"]]
        )
        found.warnings = list(result.warnings)
    else:
        for row in result.index["observations"][result.tables["observations"]["suspect"]][:20]:
            found.warnings.append(
                tr("The {row} disagrees with its repeats.", row=network.describe(row))
            )
    table, at = result.tables["stations"], result.index["stations"]
    if len(at):
        found.deflection[at] = np.column_stack([table["xi"], table["eta"]]) * ARCSECOND
        sd = np.column_stack([table["sd_xi"], table["sd_eta"]]) * ARCSECOND
        found.covariance[at] = sd[:, :, None] * sd[:, None, :]
        found.covariance[at, 0, 1] *= table["correlation"]
