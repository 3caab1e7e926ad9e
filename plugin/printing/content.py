"""What the report says and shows. All of this runs in the core's thread."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.evaluation import Evaluation, evaluate
from ...core.network import Network
from ...core.progress import Progress
from ...core.report import deflection_shapes
from ...core.report.detail_sheets import detail_sheets
from ...core.report.layers import (
    Layer,
    adjustment_layers,
    astro_layers,
    deflection_layers,
    write_layers,
)
from ...core.report.listing import Listing
from ...core.report.wording import adjustment_title, method_titles
from ...core.result import DeflectionResult, Result, count_rows
from ...core.text import tr
from ...core.version import version
from . import listings

MAP_MM = (168.0, 184.0)  # width and height


@dataclass
class Map:
    title: str
    caption: str
    layers: list[Layer]  # top one first; it holds the points
    view: str | None  # WKT to draw in, where the network's own CRS would mirror or stretch
    frame: bytes | None = None  # well-known binary of the part to show, if not all


@dataclass
class Report:
    network: Network
    title: str
    version: str
    remarks: list[str]
    warnings: list[str]
    facts: list[Listing]
    maps: list[Map]
    tables: list[Listing]
    geopackage: bytes = b""  # a file with `layers`

    @property
    def layers(self) -> list[Layer]:
        """Of all maps, each once."""
        return list({layer.table: layer for one in self.maps for layer in one.layers}.values())


def compose(
    network: Network,
    progress: Progress,
    title: str = "",
    magnification: float | None = None,
    arrow_scale: float | None = None,
) -> Report:
    found = evaluate(network, progress)
    progress(tr("Drawing"))
    report = Report(
        network,
        title or _usual_title(found),
        version(),
        [network.description, *listings.verdicts(found)],
        found.warnings,
        listings.facts(found),
        _maps(found, magnification, arrow_scale),
        listings.tables(found),
    )
    if report.maps:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "layers.gpkg")
            write_layers(network, report.layers, path)
            report.geopackage = path.read_bytes()
    return report


def _usual_title(found: Evaluation) -> str:
    if found.adjusted:
        return adjustment_title(found.adjusted)
    if found.stars:
        return method_titles()[found.stars.summary["method"]]
    return tr("Deflections of the vertical")


def _maps(found: Evaluation, magnification: float | None, arrow_scale: float | None) -> list[Map]:
    adjusted, stars = found.adjusted, found.stars
    maps = []
    if adjusted and np.isfinite(adjusted.xyz[:, 0]).any():
        maps += _network_maps(adjusted, magnification)
    if found.deflected:
        maps.append(_deflection_map(found.deflected, arrow_scale))
    if stars and count_rows(stars.tables["offsets"]):
        layers = [replace(one, prefix="lunar_") for one in astro_layers(stars, None)]
        maps.append(Map(layers[-1].title, _grid_note(stars.network), layers, _view(stars)))
    return maps


def _view(result: Result) -> str | None:
    chart = result.network.chart
    if chart is None or (chart.is_north_up and not chart.is_geographic):
        return None
    return chart.north_up_wkt(*np.nanmedian(result.positions, axis=0))


def _grid_note(network: Network) -> str:
    if network.chart is None:
        return tr("The grid shows local east and north in metres.")
    return tr("The grid is that of {crs}.", crs=network.chart.label)


def _network_maps(result: Result, magnification: float | None) -> list[Map]:
    """The whole network, then its crowded parts on sheets of their own."""

    def layers(factor: float | None, prefix: str = "") -> list[Layer]:
        drawn = adjustment_layers(result, factor)
        return [replace(one, prefix=prefix) for one in drawn if one.name != "relative_ellipses"]

    note, view = _grid_note(result.network), _view(result)
    whole = Map(tr("Network"), note, layers(magnification), view)
    details = detail_sheets(result, MAP_MM)
    if details is None:
        return [whole]
    points = whole.layers[0].shapes
    points.columns["on_detail_sheet"] = details.show(result.xyz[result.index["points"], :2])
    whole.layers.append(Layer("sheets", tr("Detail sheets"), details.frames))
    near = layers(magnification or details.magnification, "detail_")
    frames = details.frames.well_known_binary(result.network)
    return [whole] + [
        Map(
            tr("Network, sheet {number} of {count}", number=number, count=len(frames)),
            note,
            near,
            view,
            frame,
        )
        for number, frame in enumerate(frames, 1)
    ]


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
