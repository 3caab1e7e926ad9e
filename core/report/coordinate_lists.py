"""Coordinates for CAD and for instruments. The file's ending chooses the format."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..output import PathLike
from ..result import Result
from ..text import printable, tr
from .data_files import csv_pieces

Point = tuple[str, float, float, "float | None", str]  # id, east, north, height, role


def coordinate_pieces(result: Result, path: PathLike) -> Iterator[str]:
    chart = result.network.chart
    suffix = Path(path).suffix.lower()
    writers = {".csv": _pnezd, ".dxf": _dxf, ".gsi": _gsi, ".sdr": _sdr}
    if suffix not in writers:
        raise InputError(tr("end the name in one of {all}", all=", ".join(writers)), str(path))
    if chart and chart.is_geographic:
        raise InputError(tr("a coordinate list needs a projected CRS"), str(path))
    # CAD has one unit for all three axes, the CRS's. Instruments get metres.
    unit = chart.unit if chart else 1.0
    plan, height = (unit, 1.0) if suffix in (".gsi", ".sdr") else (1.0, 1 / unit)
    points = [
        (
            row["id"],
            row["east"] * plan,
            row["north"] * plan,
            row["height"] and row["height"] * height,
            row.get("role", "point"),
        )
        for row in result.points
        if row["east"] is not None
    ]
    if suffix in (".gsi", ".sdr"):
        for name, *_ in points:
            if (
                len(name) > 16
                or not (name.isascii() and name.isprintable())
                or (suffix == ".gsi" and (" " in name or (name[0] == "0" and name != "0")))
            ):
                raise InputError(tr("the format cannot hold the id '{id}'", id=name), str(path))
    return writers[suffix](points)


def _pnezd(points: list[Point]) -> Iterator[str]:
    columns = dict(zip(("id", "east", "north", "height", "description"), zip(*points)))
    table = {
        name: np.array(
            columns.get(name, ()), dtype=object if name in ("id", "description") else float
        )
        for name in ("id", "north", "east", "height", "description")
    }
    return csv_pieces({name: v if v.dtype == object else v.round(4) for name, v in table.items()})


def _dxf(points: list[Point]) -> Iterator[str]:
    """Release 12, which every CAD program reads: a point and a text for each, on layers by role."""
    spread = np.ptp([point[1:3] for point in points], axis=0).max() if points else 0.0
    size = max(spread / 200, 0.1)
    yield "0\nSECTION\n2\nENTITIES\n"
    for name, east, north, height, role in points:
        place = f"10\n{east:.4f}\n20\n{north:.4f}\n30\n{height or 0:.4f}\n"
        plain = printable(name).replace("\n", " ").replace("%%", "%%%%%%")
        label = "".join(
            c if c.isascii() and c != "\\" else f"\\U+{min(ord(c), 0xFFFD):04X}" for c in plain
        )
        yield f"0\nPOINT\n8\n{role.upper()}\n{place}"
        yield f"0\nTEXT\n8\nNAMES\n{place}40\n{size:.3f}\n1\n{label}\n"
    yield "0\nENDSEC\n0\nEOF\n"


def _gsi(points: list[Point]) -> Iterator[str]:
    """GSI-16, in tenths of a millimetre."""
    for number, (name, *xyz, _) in enumerate(points, 1):
        words = (
            f"{81 + axis}..16{round(v * 1e4):+017d} " for axis, v in enumerate(xyz) if v is not None
        )
        yield f"*11{number % 10_000:04d}+{name:0>16} {''.join(words)}\r\n"


def _sdr(points: list[Point]) -> Iterator[str]:
    yield f"00NM{'SDR33 V04-04.02':<16}{'':<20}111111\r\n10NM{'TRIGPOINT':<16}121111\r\n"
    for name, east, north, height, role in points:
        cells = ("" if value is None else f"{value:.4f}" for value in (north, east, height))
        yield f"08KI{name:>16}{''.join(f'{cell:<16}' for cell in cells)}{role:<16}\r\n"
