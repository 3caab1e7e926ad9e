"""What the report says and shows. All of this runs in the core's thread."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ...core import api
from ...core.deflections.plumb_lines import needs_adjusting
from ...core.errors import TrigpointError
from ...core.kinds import OF_PLUMB_LINE, Kind
from ...core.network import Network
from ...core.progress import Progress
from ...core.report import deflection_shapes, shapes
from ...core.report.astro_report import method_titles
from ...core.report.layers import (
    Layer,
    adjustment_layers,
    astro_layers,
    deflection_layers,
    write_layers,
)
from ...core.report.presentation import Listing
from ...core.report.wording import verdict
from ...core.result import DeflectionResult, Result, count_rows
from ...core.settings import METHODS
from ...core.text import tr
from . import listings


@dataclass
class Map:
    title: str
    caption: str
    layers: list[Layer]  # top one first; it holds the points
    view: str | None  # WKT to draw in, where the network's own CRS would mirror or stretch


@dataclass
class Report:
    network: Network
    title: str
    version: str
    remarks: list[str] = field(default_factory=list)
    facts: list[Listing] = field(default_factory=list)
    maps: list[Map] = field(default_factory=list)
    tables: list[Listing] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    geopackage: bytes = b""  # a file with the layers of all maps


def compose(
    network: Network,
    progress: Progress,
    title: str = "",
    magnification: float | None = None,
    arrow_scale: float | None = None,
    method: str = METHODS[0],
) -> Report:
    stars = None
    if network.has_sky and _only_astronomic(network):
        stars = api.astro(network, method=method, progress=progress)
        network = replace(stars.reduced or network, warnings=stars.warnings)
    bare = stars and not len(network.observations)  # an azimuth alone gives no deflection
    adjusted, deflected, warnings = (None, None, []) if bare else _solve(network, progress)
    if adjusted and adjusted.solved and adjusted.solved.has_sky:  # at the adjusted positions
        stars = api.astro(adjusted.solved, method=method, progress=progress)
    progress(tr("Drawing"))
    first = adjusted or deflected or stars
    assert first
    if adjusted is None:
        usual = tr("Deflections of the vertical") if deflected else method_titles()[method]
    else:
        usual = tr("Network plan") if adjusted.summary["planned"] else tr("Network adjustment")
    report = Report(network, title or usual, first.settings["version"])
    report.remarks = [network.description, verdict(adjusted)[1] if adjusted else ""]
    report.warnings = list(
        dict.fromkeys([*first.warnings, *(deflected.warnings if deflected else ()), *warnings])
    )
    report.facts = listings.facts(first)
    report.tables = listings.tables(adjusted, deflected)
    if stars:
        report.tables += listings.star_tables(stars)
    if adjusted and np.isfinite(shapes.positions_of(adjusted)[adjusted.index["points"]]).any():
        report.maps.append(_network_map(adjusted, magnification))
    if deflected:
        report.maps.append(_deflection_map(deflected, arrow_scale))
    if stars and count_rows(stars.tables["offsets"]):
        layers = astro_layers(stars)
        if deflected:
            report.maps[-1].layers.append(layers[-1])
        else:
            report.maps.append(Map(layers[-1].title, _grid_note(network), layers, _view(stars)))
    if report.maps:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "layers.gpkg")
            write_layers(first, path, [layer for one in report.maps for layer in one.layers])
            report.geopackage = path.read_bytes()
    return report


def _only_astronomic(network: Network) -> bool:
    """Whether there are plumb lines or azimuths at known places, and nothing to adjust."""
    if network.has_sky and network.on_ellipsoid:
        return not needs_adjusting(network)
    rows = network.observations.take(np.flatnonzero(network.observations.enabled))
    unplaced = np.isnan(network.points.xyz) & [True, True, False]
    astronomic = (OF_PLUMB_LINE[rows.kind] | (rows.kind == Kind.AZIMUTH)) & ~rows.touches(unplaced)
    given = len(rows) or np.isfinite(network.points.deflection).any()
    return bool(network.on_ellipsoid and given and astronomic.all())


def _solve(
    network: Network, progress: Progress
) -> tuple[Result | None, DeflectionResult | None, list[str]]:
    if _only_astronomic(network):
        return None, api.deflections(network, progress=progress), []
    if len(network.observations) and np.isnan(network.observations.value).all():
        return api.plan(network, progress=progress), None, []
    adjusted = api.adjust(network, progress=progress)
    stations = adjusted.tables.get("stations", {})
    if not (count_rows(stations) and np.isfinite([stations["xi"], stations["eta"]]).any()):
        return adjusted, None, []
    try:
        return adjusted, api.deflections(network, progress=progress), []
    except TrigpointError as error:
        return adjusted, None, [tr("There is no deflection map: {why}", why=error)]


def _view(result: Result) -> str | None:
    chart = result.network.chart
    if chart is None or (chart.is_north_up and not chart.is_geographic):
        return None
    return chart.north_up_wkt(*np.nanmedian(shapes.positions_of(result), axis=0))


def _grid_note(network: Network) -> str:
    if network.chart is None:
        return tr("The grid shows local east and north in metres.")
    return tr("The grid is that of {crs}.", crs=network.chart.label)


def _network_map(result: Result, magnification: float | None) -> Map:
    layers = [
        layer
        for layer in adjustment_layers(result, magnification)
        if layer.name != "relative_ellipses"
    ]
    return Map(tr("Network"), _grid_note(result.network), layers, _view(result))


def _deflection_map(result: DeflectionResult, scale: float | None) -> Map:
    scale = scale or deflection_shapes.arrow_scale(result)
    note = tr(
        "An arrow points the way the astronomic zenith lies from the ellipsoid's normal, and 1″ "
        "is drawn as {scale:g} m. The ellipse at its tip has {percent:g} % confidence.",
        scale=scale,
        percent=100 * result.summary["confidence"],
    )
    caption = f"{note} {_grid_note(result.network)}"
    layers = deflection_layers(result, scale)
    return Map(tr("Deflections of the vertical"), caption, layers, _view(result))
