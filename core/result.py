"""What an adjustment gives. JSON, CSV, the report and the map layers all draw on these tables."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np

from .arrays import Array, members
from .network import Network
from .sheet import Figure
from .text import tr

# A column named "a.b" becomes {"a": {"b": ...}} in a row. NaN becomes None.
Columns = dict[str, Array]
Row = dict[str, Any]


def count_rows(columns: Columns) -> int:
    return len(next(iter(columns.values()), ()))


def rows_of(columns: Columns) -> list[Row]:
    rows: list[Row] = [{} for _ in range(count_rows(columns))]
    for name, column in columns.items():
        outer, _, inner = name.rpartition(".")
        for row, value in zip(rows, column.tolist()):
            holder = row.setdefault(outer, {}) if outer else row
            holder[inner] = plain(value)
    return rows


def flattened(columns: Columns) -> Columns:
    """For a format that cannot nest: "a.b" becomes "a_b", and the lists of azimuths go."""
    return {
        name.replace(".", "_"): column for name, column in columns.items() if name != "azimuths"
    }


def listed_by(owner: Array, columns: Columns, owners: Array) -> Array:
    """A column that holds, for each of `owners`, the list of the rows that it owns."""
    rows, own = rows_of(columns), members(owner, int(owners.max(initial=0)) + 1)
    column = np.empty(len(owners), dtype=object)
    for position, one in enumerate(owners):
        column[position] = [rows[index] for index in own[one]]
    return column


@dataclass
class Cause:
    """A mistake that would explain a misfit. The first fields are a row of the table `causes`."""

    cause: str
    points: list[str]
    value: float
    explanation: str
    remedy: str
    variance_factor: float  # after the remedy
    network: Network  # as it was given
    remedied: Network  # with the same rows and points, and perhaps one point more
    positions: Array  # (k, 2) of its points, for a map
    lines: Array  # (m, 3, 2) of the sights that it concerns


def cause_table(causes: list[Cause]) -> Columns:
    names = ("cause", "points", "value", "explanation", "remedy", "variance_factor")
    return columns_of([{name: getattr(one, name) for name in names} for one in causes])


def cause_texts(causes: list[Cause]) -> list[str]:
    """Each with its remedy. Those after the first are alternatives to it."""
    templates = [
        tr("{explanation} Remedy: {remedy}."),
        tr("Or else: {explanation} Remedy: {remedy}."),
    ]
    return [
        templates[number > 0].format(explanation=one.explanation, remedy=one.remedy)
        for number, one in enumerate(causes)
    ]


@dataclass
class Result:
    """docs/results.md lists every key. Units are those of the JSON result."""

    network: Network
    summary: dict[str, Any]
    tables: dict[str, Columns]
    undetermined: list[str] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    causes: list[Cause] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)
    # What was solved: the observations and weights used, at the adjusted coordinates.
    solved: Network | None = None
    # For drawing: east and north of every point of the network, NaN where there are none, and
    # for some tables the network's point or observation behind each row.
    positions: Array = field(default_factory=lambda: np.zeros((0, 2)))
    index: dict[str, Array] = field(default_factory=dict)

    @property
    def points(self) -> list[Row]:
        return rows_of(self.tables["points"])

    @property
    def observations(self) -> list[Row]:
        return rows_of(self.tables.get("observations", {}))

    @property
    def stations(self) -> list[Row]:
        return rows_of(self.tables["stations"])

    @property
    def xyz(self) -> Array:
        """(n, 3) for every point of the network; NaN where the result has no coordinate."""
        xyz = np.full((len(self.positions), 3), np.nan)
        listed = self.index["points"]
        xyz[listed] = np.column_stack([self.positions[listed], self.tables["points"]["height"]])
        return xyz

    @property
    def star_stations(self) -> Array:
        """The network's points whose plumb line was estimated, not given."""
        table = self.tables["stations"]
        if not count_rows(table):
            return np.zeros(0, dtype=int)
        return self.index["stations"][np.isfinite([table["sd_xi"], table["sd_eta"]]).any(axis=0)]

    def head(self) -> dict[str, Any]:
        """All of `to_dict` but the tables."""
        return {
            "summary": self.summary,
            "settings": self.settings,
            "warnings": self.warnings,
            "undetermined": self.undetermined,
            "figures": [
                {"title": figure.title, **plain(asdict(figure))} for figure in self.figures
            ],
        }

    def to_dict(self) -> dict[str, Any]:
        """The same content as the JSON file."""
        return {**self.head(), **{name: rows_of(table) for name, table in self.tables.items()}}


@dataclass
class DeflectionResult(Result):
    # (k, 3) points of the network, over which the geoid was levelled
    triangles: Array = field(default_factory=lambda: np.zeros((0, 3), dtype=int))


@dataclass
class AstroResult(Result):
    # The network with each station's pointings replaced by what they gave, for the deflections.
    reduced: Network = field(init=False)


def plain(value: Any) -> Any:
    """As JSON has it: None for NaN and infinity, also within dicts and lists."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [plain(item) for item in value]
    return value


def columns_of(rows: list[Row]) -> Columns:
    columns = {}
    for name in dict.fromkeys(name for row in rows for name in row):
        values = [row.get(name, np.nan) for row in rows]
        if any(isinstance(value, (str, list)) or value is None for value in values):
            columns[name] = np.empty(len(rows), dtype=object)
            for number, value in enumerate(values):
                columns[name][number] = value
        else:
            columns[name] = np.array(values)
    return columns
