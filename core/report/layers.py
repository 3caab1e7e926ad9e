"""The map layers of a result, top one first, and the GeoPackage that holds them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..formats import geopackage
from ..result import AstroResult, DeflectionResult, Result, count_rows
from ..styles import catalogue
from ..text import tr
from . import deflection_shapes, shapes
from .resection_shapes import circle_shapes
from .shapes import Paths, Shapes


@dataclass
class Layer:
    name: str  # of its table and of its style
    title: str
    shapes: Shapes | Paths

    @property
    def style(self) -> str:
        columns = self.shapes.columns
        if "magnification" in columns and len(columns["magnification"]):
            return catalogue.ellipses(columns["magnification"][0], self.name != "ellipses")
        return catalogue.style(self.name)


def adjustment_layers(result: Result, magnification: float | None = None) -> list[Layer]:
    factor = magnification or shapes.magnification(result)
    return [
        Layer("adjusted_points", tr("Adjusted points"), shapes.point_shapes(result)),
        Layer("ellipses", tr("Error ellipses"), shapes.ellipse_shapes(result, factor)),
        Layer(
            "relative_ellipses",
            tr("Relative ellipses"),
            shapes.ellipse_shapes(result, factor, relative=True),
        ),
        Layer("residuals", tr("Adjusted observations"), shapes.observation_shapes(result)),
    ]


def circle_layer(result: Result) -> Layer:
    return Layer("circles", tr("Position and danger circles"), circle_shapes(result))


def deflection_layers(result: DeflectionResult, scale: float | None = None) -> list[Layer]:
    scale = scale or deflection_shapes.arrow_scale(result)
    return [
        Layer("stations", tr("Astronomic stations"), deflection_shapes.station_shapes(result)),
        Layer(
            "arrows",
            tr("Deflections of the vertical"),
            deflection_shapes.arrow_shapes(result, scale),
        ),
        Layer(
            "tip_ellipses",
            tr("Confidence ellipses"),
            deflection_shapes.tip_ellipse_shapes(result, scale),
        ),
        Layer("contours", tr("Geoid contours"), deflection_shapes.contour_shapes(result)),
    ]


def astro_layers(result: AstroResult, scale: float | None = None) -> list[Layer]:
    """The deflection map of the stations that have a geodetic position, and any lunar offsets."""
    from ..deflections.analysis import analyse  # brings in pyproj

    reduced = result.reduced
    assert reduced
    if (
        reduced.chart is None
        or not np.isfinite(reduced.points.xyz[result.index["stations"], 0]).any()
    ):
        raise InputError(tr("a map needs the stations' geodetic positions, and --crs"))
    layers = [
        Layer("stations", tr("Astronomic stations"), deflection_shapes.station_shapes(result))
    ]
    if len(reduced.observations):
        # No deflection depends on the height, so one that is missing may be zero.
        xyz = np.column_stack([reduced.points.xyz[:, :2], np.nan_to_num(reduced.points.xyz[:, 2])])
        placed = replace(
            reduced,
            points=replace(reduced.points, xyz=xyz),
            settings=replace(reduced.settings, plane=False),
        )
        layers = deflection_layers(analyse(placed), scale)
    if count_rows(result.tables["offsets"]):
        layers.append(
            Layer("offsets", tr("Positions from the Moon"), deflection_shapes.offset_shapes(result))
        )
    return layers


def layers_of(result: Result) -> list[Layer]:
    if isinstance(result, AstroResult):
        return astro_layers(result)
    if isinstance(result, DeflectionResult):
        return deflection_layers(result)
    return adjustment_layers(result)


def write_layers(result: Result, path: Path, layers: list[Layer] | None = None) -> None:
    layers = layers or layers_of(result)
    types = {"f": "REAL", "i": "INTEGER", "b": "BOOLEAN", "O": "TEXT"}
    with geopackage.creating(path, result.network.chart) as writer:
        for layer in layers:
            columns = layer.shapes.columns
            rows = zip(
                layer.shapes.well_known_binary(result.network),
                *(c.tolist() for c in columns.values()),
            )
            declared = {name: types[column.dtype.kind] for name, column in columns.items()}
            writer.table(layer.name, declared, rows, layer.shapes.geometry.upper(), layer.style)
