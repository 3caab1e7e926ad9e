"""Which computations a network calls for. The API, the dock and the print report share these."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, field, replace

import numpy as np

from .adjustment.pipeline import adjust_network, plan_network
from .deflections.analysis import analyse
from .deflections.plumb_lines import needs_adjusting
from .errors import InputError, TrigpointError
from .kinds import OF_PLUMB_LINE, Kind
from .network import Network
from .progress import Progress
from .result import AstroResult, DeflectionResult, Result, count_rows
from .settings import METHODS
from .text import tr


@dataclass
class Evaluation:
    """At least one of the three results is there."""

    adjusted: Result | None = None
    deflected: DeflectionResult | None = None
    stars: AstroResult | None = None
    omissions: list[str] = field(default_factory=list)  # why one of them could not be had

    @property
    def results(self) -> list[Result]:
        return [result for result in (self.adjusted, self.stars, self.deflected) if result]

    @property
    def warnings(self) -> list[str]:
        said = (text for result in self.results for text in result.warnings)
        return list(dict.fromkeys([*said, *self.omissions]))


def adjust_or_plan(network: Network, progress: Progress) -> Result:
    only_planned = len(network.observations) and np.isnan(network.observations.value).all()
    return (plan_network if only_planned else adjust_network)(network, progress)


def with_deflections(adjusted: Result, progress: Progress) -> Evaluation:
    found, network = Evaluation(adjusted), adjusted.network
    if network.has_sky and not needs_adjusting(network):  # each station is then solved on its own
        network = at_adjusted_places(adjusted)
    if count_rows(adjusted.tables["stations"]) and not adjusted.summary["planned"]:
        _deflect(found, network, progress)
    return found


def without_adjusting(network: Network, progress: Progress) -> Evaluation | None:
    """For input that is only astronomic; None for any other."""
    if network.has_sky and not needs_adjusting(network):
        stars = _solve_stars(network, progress)
        found = Evaluation(stars=stars)
        if network.chart and len(stars.reduced.observations):
            _deflect(found, stars.reduced, progress)
        return found
    if _has_only_plumb_lines(network):
        return Evaluation(deflected=analyse(network, progress=progress))
    return None


def evaluate(network: Network, progress: Progress) -> Evaluation:
    """All that the network gives."""
    adjusted = _triangulated(network, progress)
    found = None if adjusted else without_adjusting(network, progress)
    if found:
        return found
    adjusted = adjusted or adjust_or_plan(network, progress)
    found = with_deflections(adjusted, progress)
    if network.has_sky:
        try:
            found.stars = _solve_stars(at_adjusted_places(adjusted), progress)
        except TrigpointError as error:
            found.omissions.append(tr("No star station is solved on its own: {why}", why=error))
        if found.stars and network.settings.method == METHODS[0]:
            found.stars.warnings = []  # the adjustment has judged the same pointings, and better
    return found


def star_deflections(stars: AstroResult) -> DeflectionResult | None:
    """For a map, where a missing height may be zero. None if the method gave no plumb line."""
    reduced = stars.reduced
    xyz = reduced.points.xyz.copy()
    if reduced.chart is None or np.isnan(xyz[stars.index["stations"], 0]).all():
        raise InputError(tr("a map needs the stations' geodetic positions, and --crs"))
    if not len(reduced.observations):
        return None
    xyz[:, 2] = np.nan_to_num(xyz[:, 2])
    points, settings = replace(reduced.points, xyz=xyz), replace(reduced.settings, plane=False)
    return analyse(replace(reduced, points=points, settings=settings))


def _triangulated(network: Network, progress: Progress) -> Result | None:
    """Directions in the stars' own sets mostly go to marks, but they may fix new points."""
    fixed = network.points.fixed[:, 0]
    if network.has_sky and not needs_adjusting(network) and 2 <= fixed.sum() < len(fixed):
        with contextlib.suppress(TrigpointError):
            adjusted = adjust_network(network, progress)
            if (adjusted.tables["points"]["ellipse_major"] > 0).any():
                return adjusted
    return None


def _solve_stars(network: Network, progress: Progress) -> AstroResult:
    from .astro.solving import solve_stations  # brings in Skyfield

    return solve_stations(network, progress=progress)


def _deflect(found: Evaluation, network: Network, progress: Progress) -> None:
    try:
        found.deflected = analyse(network, progress=progress, adjusted=found.adjusted)
    except TrigpointError as error:
        found.omissions.append(tr("There is no deflection map: {why}", why=error))


def _has_only_plumb_lines(network: Network) -> bool:
    """Whether there are plumb lines or azimuths at known places, and nothing to adjust."""
    rows = network.observations.in_use()
    points = network.points
    unplaced = np.isnan(points.xyz) & [True, True, False]
    # Beside fixed points, an azimuth that has a new end is there to fix it.
    fixing = rows.touches(~points.fixed) & points.fixed[:, 0].any()
    astronomic = OF_PLUMB_LINE[rows.kind] | ((rows.kind == Kind.AZIMUTH) & ~fixing)
    astronomic &= np.isfinite(rows.value) & ~rows.touches(unplaced)
    given = len(rows) or np.isfinite(points.deflection).any()
    return bool(network.on_ellipsoid and given and astronomic.all())


def at_adjusted_places(adjusted: Result) -> Network:
    """The network with its points held where the adjustment put them, less what it rejected."""
    network, xyz = adjusted.network, adjusted.xyz
    rows = network.observations
    enabled = rows.enabled.copy()
    enabled[adjusted.index["observations"][adjusted.tables["observations"]["rejected"]]] = False
    found, given = np.isfinite(xyz), network.points
    points = replace(
        given,
        xyz=np.where(found, xyz, given.xyz),
        fixed=found,
        ellipsoidal=given.ellipsoidal & ~found[:, 2],
    )
    return replace(network, points=points, observations=replace(rows, enabled=enabled))
