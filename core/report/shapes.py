"""The geometry of a result, for the report's plot and for map layers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..network import Network
from ..result import Columns, Result, count_rows

POINT, LINE, POLYGON = "Point", "LineString", "Polygon"
_RING = np.linspace(0, 2 * np.pi, 49)


@dataclass
class Shapes:
    """Rows of a table, each with the same number of vertices."""

    geometry: str
    columns: Columns
    vertices: Array  # (rows, k, 2) east and north; NaN for a row that has no place

    def well_known_binary(self, network: Network) -> list[bytes | None]:
        """In the axes that a GIS uses for the network's CRS."""
        rows, count = self.vertices.shape[:2]
        east, north = self.vertices.reshape(-1, 2).T
        xy = np.column_stack(network.chart.to_map(east, north) if network.chart else (east, north))
        numbers = {POINT: [1], LINE: [2, count], POLYGON: [3, 1, count]}[self.geometry]
        head = b"\x01" + np.array(numbers, dtype="<u4").tobytes()
        data, size = xy.astype("<f8").tobytes(), 16 * count
        placed = np.isfinite(self.vertices).all(axis=(1, 2)).tolist()
        return [
            head + data[row * size : (row + 1) * size] if placed[row] else None
            for row in range(rows)
        ]


def round_number(value: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that does not exceed `value`."""
    power = 10.0 ** math.floor(math.log10(value))
    return max(step * power for step in (1, 2, 5) if step == 1 or step * power <= value)


def metres_per_unit(network: Network, positions: Array) -> Array:
    """(n, 2): the ground length of one unit of east and of north. About 1 on a grid."""
    if not (network.chart and network.on_ellipsoid):
        return np.ones_like(positions)
    return np.linalg.norm(network.chart.ground_scale(*positions.T), axis=1)


def rings(major: Array, minor: Array, bearing: Array) -> Array:
    """(n, k, 2) east and north around ellipses, from their centres. `bearing` is in radians."""
    outline = (major[:, None] * np.cos(_RING) + 1j * minor[:, None] * np.sin(_RING)) * np.exp(
        1j * bearing
    )[:, None]
    outline[:, -1] = outline[:, 0]
    return np.stack([outline.imag, outline.real], axis=-1)


def _positions(result: Result) -> Array:
    assert result.positions is not None
    return result.positions


def magnification(result: Result) -> float:
    """A round factor that makes most ellipses easy to see without hiding their neighbours."""
    major = result.tables["points"]["ellipse_major"]
    major, lengths = major[major > 0], result.tables["relative_ellipses"]["distance"]
    if not len(major):
        return 1.0
    positions = _positions(result)[result.index["points"]]
    positions = positions[np.isfinite(positions[:, 0])]
    extent = float(np.ptp(positions, axis=0).max())
    wanted = max(0.2 * np.median(lengths) if len(lengths) else 0.05 * extent, 0.01 * extent, 0.01)
    return max(round_number(wanted / np.quantile(major, 0.9)), 1.0)


def point_shapes(result: Result) -> Shapes:
    table = {name.replace(".", "_"): column for name, column in result.tables["points"].items()}
    stations = result.tables.get("stations", {})
    measured = np.isfinite([stations["sd_xi"], stations["sd_eta"]]).any(axis=0) if stations else []
    astronomic = result.index["stations"][measured] if count_rows(stations) else []
    table["astronomic"] = np.isin(result.index["points"], astronomic)
    return Shapes(POINT, table, _positions(result)[result.index["points"], None])


def observation_shapes(result: Result) -> Shapes:
    """An angle runs from backsight over station to target; others have a vertex halfway."""
    rows = result.network.observations.take(result.index["observations"])
    station, target, backsight = _positions(result)[rows.ends]
    is_angle = (rows.backsight != rows.target)[:, None]
    vertices = [
        np.where(is_angle, backsight, station),
        np.where(is_angle, station, (station + target) / 2),
        target,
    ]
    placed = np.where(
        (rows.station == rows.target)[:, None, None], np.nan, np.stack(vertices, axis=1)
    )
    table = result.tables["observations"]
    status = np.select(
        [
            table["rejected"],
            table["suspect"] | (table["weight_share"] < 0.5),
            table["redundancy"] < 0.01,
        ],
        ["rejected", "suspect", "unchecked"],
        "good",
    )
    return Shapes(LINE, {**table, "status": status.astype(object)}, placed)


def ellipse_shapes(result: Result, factor: float, relative: bool = False) -> Shapes:
    """Standard ellipses, `factor` times their true size. A relative one sits midway on its line."""
    name = "relative_ellipses" if relative else "points"
    table, centre = result.tables[name], _positions(result)[result.index[name]]
    drawn = table["ellipse_major"] > 0
    centre = (centre.mean(axis=1) if relative else centre)[drawn]
    keys = (
        *(("from", "to") if relative else ("id",)),
        "ellipse_major",
        "ellipse_minor",
        "ellipse_azimuth",
    )
    columns = {key: table[key][drawn] for key in keys}
    outline = rings(
        columns["ellipse_major"], columns["ellipse_minor"], np.radians(columns["ellipse_azimuth"])
    )
    vertices = centre[:, None] + factor * outline / metres_per_unit(result.network, centre)[:, None]
    return Shapes(POLYGON, {**columns, "magnification": np.full(len(centre), factor)}, vertices)
