"""Coordinates for CAD and for instruments. The file's ending chooses the format."""

from __future__ import annotations

import textwrap
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..output import PathLike
from ..result import Result
from ..text import printable, tr
from .data_files import csv_pieces

_WIDTH = 16  # characters that instruments have for an id or a code


class Point(NamedTuple):
    id: str
    east: float
    north: float
    height: float | None
    role: str
    code: str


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
        Point(
            row["id"],
            row["east"] * plan,
            row["north"] * plan,
            row["height"] and row["height"] * height,
            row.get("role", "point"),
            row.get("code") or "",
        )
        for row in result.points
        if row["east"] is not None
    ]
    if suffix in (".gsi", ".sdr"):
        for name, *_ in points:
            if (
                len(name) > _WIDTH
                or not (name.isascii() and name.isprintable())
                or (suffix == ".gsi" and (" " in name or (name[0] == "0" and name != "0")))
            ):
                raise InputError(tr("the format cannot hold the id '{id}'", id=name), str(path))
    return writers[suffix](points)


def _pnezd(points: list[Point]) -> Iterator[str]:
    columns = dict(zip(("id", "east", "north", "height"), zip(*points)))
    columns["description"] = tuple(point.code or point.role for point in points)
    table = {
        name: np.array(
            columns.get(name, ()), dtype=object if name in ("id", "description") else float
        )
        for name in ("id", "north", "east", "height", "description")
    }
    return csv_pieces({name: v if v.dtype == object else v.round(4) for name, v in table.items()})


def _dxf(points: list[Point]) -> Iterator[str]:
    """Release 12, which every CAD program reads: points on layers by role, names and codes."""
    spread = np.ptp([point[1:3] for point in points], axis=0).max() if points else 0.0
    size = max(spread / 200, 0.1)
    yield "0\nSECTION\n2\nENTITIES\n"
    for name, east, north, height, role, code in points:
        yield f"0\nPOINT\n8\n{role.upper()}\n{_dxf_place(east, north, height)}"
        for layer, text, below in (("NAMES", name, 0.0), ("CODES", code, 1.5 * size)):
            plain = printable(text).replace("\n", " ").replace("%%", "%%%%%%")
            label = "".join(
                c if c.isascii() and c != "\\" else f"\\U+{min(ord(c), 0xFFFD):04X}" for c in plain
            )
            place = _dxf_place(east, north - below, height)
            yield f"0\nTEXT\n8\n{layer}\n{place}40\n{size:.3f}\n1\n{label}\n" if text else ""
    yield "0\nENDSEC\n0\nEOF\n"


def _dxf_place(east: float, north: float, height: float | None) -> str:
    return f"10\n{east:.4f}\n20\n{north:.4f}\n30\n{height or 0:.4f}\n"


def _ascii(text: str) -> str:
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(c if c.isascii() and c.isprintable() else "?" for c in plain)


def _gsi(points: list[Point]) -> Iterator[str]:
    """GSI-16, in tenths of a millimetre. The words of a code fill the remarks 71 to 79."""
    for number, point in enumerate(points, 1):
        words = [
            f"{81 + axis}..16{round(v * 1e4):+017d} "
            for axis, v in enumerate(point[1:4])
            if v is not None
        ]
        remarks = textwrap.wrap(_ascii(point.code), _WIDTH, break_on_hyphens=False)[:9]
        words += (f"{71 + slot}....+{text:0>16} " for slot, text in enumerate(remarks))
        yield f"*11{number % 10_000:04d}+{point.id:0>16} {''.join(words)}\r\n"


def _sdr(points: list[Point]) -> Iterator[str]:
    yield f"00NM{'SDR33 V04-04.02':<16}{'':<20}111111\r\n10NM{'TRIGPOINT':<16}121111\r\n"
    for name, east, north, height, role, code in points:
        cells = ["" if value is None else f"{value:.4f}" for value in (north, east, height)]
        cells.append(_ascii(code)[:_WIDTH] or role)
        yield f"08KI{name:>16}{''.join(f'{cell:<16}' for cell in cells)}\r\n"
