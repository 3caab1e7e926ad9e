"""Just enough of GeoPackage 1.2 (OGC 12-128r15) to write and read tables with simple geometry."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..geodesy.crs import Chart

MAGIC = b"SQLite format 3\0"
_UNDEFINED = -1
_CUSTOM = 100_000
_WGS84 = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],'
    'PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]]'
)
_SCHEMA = """
PRAGMA application_id = 1196444487;
PRAGMA user_version = 10200;
CREATE TABLE gpkg_spatial_ref_sys (
    srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY, organization TEXT NOT NULL,
    organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL, description TEXT);
CREATE TABLE gpkg_contents (
    table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL, identifier TEXT UNIQUE,
    description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE,
    srs_id INTEGER REFERENCES gpkg_spatial_ref_sys(srs_id));
CREATE TABLE gpkg_geometry_columns (
    table_name TEXT NOT NULL UNIQUE REFERENCES gpkg_contents(table_name),
    column_name TEXT NOT NULL, geometry_type_name TEXT NOT NULL,
    srs_id INTEGER NOT NULL REFERENCES gpkg_spatial_ref_sys(srs_id),
    z TINYINT NOT NULL, m TINYINT NOT NULL, PRIMARY KEY (table_name, column_name));
"""


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


class Writer:
    def __init__(self, connection: sqlite3.Connection, chart: Chart | None) -> None:
        self._connection = connection
        self._srs = _UNDEFINED
        systems = {
            _UNDEFINED: ("Undefined Cartesian SRS", "NONE", -1, "undefined"),
            0: ("Undefined geographic SRS", "NONE", 0, "undefined"),
            4326: ("WGS 84", "EPSG", 4326, _WGS84),
        }
        if chart:
            in_epsg = chart.authority and chart.authority[0] == "EPSG"
            self._srs = int(chart.authority[1]) if chart.authority and in_epsg else _CUSTOM
            source = "EPSG" if in_epsg else "NONE"
            systems.setdefault(self._srs, (chart.name, source, self._srs, chart.legacy_wkt()))
        connection.executescript(_SCHEMA)
        connection.executemany(
            "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
            [(name, number, *rest) for number, (name, *rest) in systems.items()],
        )

    def table(
        self,
        name: str,
        columns: dict[str, str],
        rows: Iterable[Sequence[Any]],
        geometry: str | None = None,
    ) -> None:
        """With a `geometry` type, each row starts with its flat list of x, y or with None."""
        if geometry:
            columns = {"geom": geometry, **columns}
            rows = ((self._blob(row[0]), *row[1:]) for row in rows)
        run = self._connection.execute
        declared = ", ".join(f"{quoted(column)} {kind}" for column, kind in columns.items())
        run(
            f"CREATE TABLE {quoted(name)} (fid INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {declared})"
        )
        run(
            "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) "
            "VALUES (?, ?, ?, ?)",
            (name, "features" if geometry else "attributes", name, self._srs if geometry else 0),
        )
        if geometry:
            run(
                "INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, ?, 0, 0)",
                (name, geometry, self._srs),
            )
        slots = ", ?" * len(columns)
        self._connection.executemany(f"INSERT INTO {quoted(name)} VALUES (NULL{slots})", rows)

    def _blob(self, flat: Sequence[float] | None) -> bytes | None:
        if flat is None:
            return None
        head = struct.pack("<2sBBi", b"GP", 0, 1, self._srs)
        if len(flat) == 2:
            return head + struct.pack("<BI2d", 1, 1, *flat)
        return head + struct.pack(f"<BII{len(flat)}d", 1, 2, len(flat) // 2, *flat)


def point_of(blob: bytes | None) -> tuple[float, float] | None:
    """x and y of a stored point. Raises ValueError or struct.error for anything else."""
    if blob is None or blob[3] & 0b10000:
        return None
    start = 8 + (0, 32, 48, 48, 64)[min(blob[3] >> 1 & 0b111, 4)]
    kind, x, y = struct.unpack_from(("<" if blob[start] else ">") + "I2d", blob, start + 1)
    if blob[:2] != b"GP" or (kind & 0xFFFF) % 1000 != 1:
        raise ValueError(kind)
    return x, y


def read_rows(connection: sqlite3.Connection, table: str) -> Iterator[dict[str, Any]]:
    cursor = connection.execute(f"SELECT * FROM {quoted(table)} ORDER BY fid")
    names = [column[0] for column in cursor.description]
    for row in cursor:
        yield dict(zip(names, row))
