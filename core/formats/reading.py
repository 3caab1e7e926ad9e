"""Reads any mix of files into one Network, finding the kind of each from its content."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ..axes import Axes
from ..errors import InputError
from ..network import Network
from ..output import PathLike
from ..text import tr
from .builder import Builder
from .delimited import parse_table
from .dna import dna_crs, dna_kind, read_dna
from .encoding import decode
from .gama import read_gama
from .geopackage import MAGIC
from .observation_table import read_correlations, read_observations
from .point_table import read_points
from .project import read_project
from .table import Cells, Table, table_kind

ANGLE_NOTATIONS = ("deg", "gon", "dms")
LARGEST_FILE = 2**30  # bytes; a million observations take a twentieth of this
_ORDER = ("settings", "points", "stn", "gama", "observations", "msr", "geo", "correlations")
_READING_SETTINGS = ("crs", "axes", "angles", "description", "format_version")

Source = Union[PathLike, Table]


@dataclass
class _Part:
    kind: str
    name: str
    text: str = ""
    table: Table | None = None


def read_network(
    sources: Iterable[Source],
    crs: str | None = None,
    angles: str | None = None,
    axes: str | None = None,
    encoding: str | None = None,
) -> Network:
    """Options that are given here win over those in a table of settings."""
    builder = Builder()
    parts = _load_all(sources, encoding, builder.warnings)
    stated: dict[str, str] = {}
    for part in parts:
        if part.table and part.kind == "settings":
            _read_settings(part.table, builder, stated)
    _set_crs(builder, crs, stated.get("crs"), parts)
    for unit in filter(None, (angles, stated.get("angles"))):
        if unit.lower() not in ANGLE_NOTATIONS:
            raise InputError(tr("unknown angle unit '{unit}'; use deg, gon or dms", unit=unit))
        builder.angle_unit = builder.angle_unit or ("gon" if unit.lower() == "gon" else "deg")
    given = (angles and angles.lower(), Axes(axes.lower()) if axes else None)
    preferred = (
        given[0] or stated.get("angles", "").lower() or None,
        given[1] or (Axes(stated["axes"].lower()) if "axes" in stated else None),
    )
    builder.axes, chosen = preferred[1], builder.settings
    builder.descriptions += filter(None, [stated.get("description")])
    for part in parts:
        # How a project shows angles and axes says nothing about a file that is read beside it.
        beside_project = "format_version" in stated and "|" not in part.name
        bare_angles, own_axes = given if beside_project else preferred
        if part.kind == "gama":
            read_gama(part.text, part.name, builder)
        elif part.table is None:
            read_dna(part.kind, part.text, part.name, builder)
        elif part.kind == "points":
            read_points(part.table, builder, own_axes)
        elif part.kind == "observations":
            read_observations(part.table, builder, bare_angles)
        elif part.kind == "correlations":
            read_correlations(part.table, builder)
    explicit = {name: getattr(chosen, name) for name in stated if name not in _READING_SETTINGS}
    builder.settings = builder.settings.changed(**explicit)
    return builder.finish()


def _load_all(sources: Iterable[Source], encoding: str | None, warnings: list[str]) -> list[_Part]:
    parts: list[_Part] = []
    seen = set()
    for source in sources:
        if isinstance(source, Table):
            parts.append(_of_table(source))
            continue
        name = os.fspath(source)
        if os.path.realpath(name) in seen:
            raise InputError(tr("the file is given twice"), name)
        seen.add(os.path.realpath(name))
        parts += _load(name, encoding, warnings)
    return sorted(parts, key=lambda part: _ORDER.index(part.kind))


def _load(name: str, encoding: str | None, warnings: list[str]) -> list[_Part]:
    try:
        with open(name, "rb") as file:
            data = file.read(len(MAGIC))
            if data != MAGIC:
                if os.fstat(file.fileno()).st_size > LARGEST_FILE:
                    raise InputError(tr("the file is larger than 1 GiB"), name)
                data += file.read(LARGEST_FILE)
    except OSError as error:
        raise InputError(tr("cannot read: {why}", why=error.strerror), name) from None
    if data == MAGIC:
        return [_of_table(table) for table in read_project(name)]
    text = decode(data, name, encoding, warnings)
    if text[:4096].lstrip().startswith("<"):
        return [_Part("gama", name, text)]
    kind = dna_kind(text, name)
    return [_Part(kind, name, text) if kind else _of_table(parse_table(text, name))]


def _of_table(table: Table) -> _Part:
    kind = table_kind(table.columns)
    if kind is None:
        raise InputError(tr("the table has neither the column id nor station"), table.name)
    return _Part(kind, table.name, table=table)


def _read_settings(table: Table, builder: Builder, stated: dict[str, str]) -> None:
    for row in Cells(table, builder, ("setting", "value"), None):
        name, value = row.text("setting").lower().replace("-", "_"), row.text("value")
        if not value:
            continue
        if name == "geoid":
            beside = Path(table.name.split("|")[0]).parent / value
            value = str(beside) if beside.is_file() else value
        if stated.setdefault(name, value) != value and name != "description":
            raise builder.error(
                tr("'{name}' is already set to '{old}'", name=name, old=stated[name])
            )
        try:
            if name not in _READING_SETTINGS:
                builder.settings = builder.settings.changed(**{name: value})
        except InputError as error:
            raise builder.error(error.cause) from None


def _set_crs(builder: Builder, option: str | None, stated: str | None, parts: list[_Part]) -> None:
    definition = option or stated
    stations = next((part for part in parts if part.kind == "stn"), None)
    if not definition and stations:
        definition = dna_crs(stations.text, stations.name)
    if not definition:
        return
    from ..geodesy.crs import Chart  # pyproj takes a tenth of a second to import

    builder.chart = Chart(definition)
    if option and stated and Chart(stated).wkt != builder.chart.wkt:
        builder.warnings.append(
            tr(
                "The input names the CRS {stated}, but its coordinates are taken as they stand "
                "to be in {crs}.",
                stated=Chart(stated).label,
                crs=builder.chart.label,
            )
        )
