"""What all instrument files have in common: set-ups, pointings, stored points, skipped records."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from ...kinds import Kind
from ...text import listing, tr
from ...units import ARCSECOND
from ..builder import NAN, Builder

_SAME = 0.002  # metres, between two records of one coordinate
_DATUM_SD = 0.01 * ARCSECOND


@dataclass
class _Stored:
    xyz: list[float]
    control: list[bool]
    origin: tuple[int, int]


class FieldLog:
    """One for all instrument files that are read together. Lengths are metres, angles radians."""

    def __init__(self, builder: Builder) -> None:
        self.builder = builder
        self._stored: dict[str, _Stored] = {}
        self._sighted: set[str] = set()
        self._unnamed = 0
        self._first_sight: tuple[str, str, float, tuple[int, int]] | None = None
        self._azimuth: tuple[str, str, float, tuple[int, int]] | None = None
        self._ranged = False  # the first sight has a distance, so its target can be placed
        self._first_mark = ""
        self._reset()

    def _reset(self) -> None:
        self.station = ""
        self.instrument_height = self.target_height = 0.0
        self._circle: int | None = None
        self._skipped: Counter[str] = Counter()
        self._first_skipped: dict[str, int] = {}

    def begin(self, file: str) -> None:
        self.builder.begin(file)
        self.builder.from_instrument.append(len(self.builder.files) - 1)
        self._reset()

    def end(self) -> None:
        if self._skipped:
            kinds = (
                tr(
                    "{count} × {what} (from line {line})",
                    count=count,
                    what=what,
                    line=self._first_skipped[what],
                )
                for what, count in self._skipped.most_common()
            )
            self.builder.warn(
                tr(
                    "records skipped ({count}): {kinds}",
                    count=sum(self._skipped.values()),
                    kinds=listing(kinds),
                )
            )

    def skip(self, what: str) -> None:
        self._skipped[what] += 1
        self._first_skipped.setdefault(what, self.builder.line)

    def set_up(self, station: str | None) -> None:
        """Start a new set of directions. None is a station that the file does not name."""
        if station is None:
            self._unnamed += 1
            station = f"STATION{self._unnamed}"
            self.builder.warn(
                tr(
                    "line {line} names no station, so it is called {id}",
                    line=self.builder.line,
                    id=station,
                )
            )
        self.station, self._circle = station, None

    def store(self, name: str, position: list[float], control: bool) -> None:
        """Control is what was keyed in before it was sighted, and never changed afterwards."""
        written, name = name, self.builder.canonical(name)
        control = control and name not in self._sighted
        stored = self._stored.setdefault(name, _Stored([NAN] * 3, [False] * 3, self.builder.origin))
        for axes, values in (((0, 1), position[:2]), ((2,), position[2:])):
            old = [stored.xyz[axis] for axis in axes]
            if math.isnan(sum(values)) or math.dist(old, values) < _SAME:
                continue
            was_control = stored.control[axes[0]]
            if was_control and name != written:
                continue  # the instrument's own result for a second name of a known point
            if was_control:
                template = (
                    tr("line {line} changes the position of {id}")
                    if len(axes) > 1
                    else tr("line {line} changes the height of {id}")
                )
                self.builder.warn(
                    template.format(line=self.builder.line, id=name)
                    + tr(", so that is not held fixed")
                )
            for axis, value in zip(axes, values):
                stored.xyz[axis], stored.control[axis] = value, control and math.isnan(old[0])

    def orient(self, backsight: str, azimuth: float) -> None:
        """The first one serves as the datum if there is no second known point."""
        self._azimuth = self._azimuth or (self.station, backsight, azimuth, self.builder.origin)

    def corrected(self, distance: float, prism_constant: float, ppm: float) -> float:
        """Exchange the corrections that a distance already holds for any true ones given."""
        reading = self.builder.reading
        if reading.prism_constant is not None:
            distance += reading.prism_constant - prism_constant
        return distance if reading.ppm is None else distance * (1 + 1e-6 * (reading.ppm - ppm))

    def point_at(self, target: str, values: dict[Kind, float], face: int | None = None) -> None:
        """Values that are NaN were not measured."""
        builder = self.builder
        values = {kind: value for kind, value in values.items() if not math.isnan(value)}
        if not self.station:
            self.set_up(None)
        if not values or builder.canonical(target) == builder.canonical(self.station):
            self.skip(tr("sight to the station itself") if values else tr("sight with no values"))
            return
        if not 0 <= values.get(Kind.ZENITH, 0.0) <= math.tau:
            self.skip(tr("garbled sight"))
            return
        face = face or (2 if values.get(Kind.ZENITH, 0.0) > math.pi else 1)
        self._sighted.add(builder.canonical(target))
        self._first_mark = self._first_mark or self.station
        if self._circle is None:
            self._circle = builder.direction_set(builder.count)
        ranged = Kind.SLOPE_DISTANCE in values or Kind.DISTANCE in values
        better = self._first_sight is None or (
            ranged and not self._ranged and self.station == self._first_sight[0]
        )
        if better and Kind.DIRECTION in values:
            self._ranged = ranged
            reading = values[Kind.DIRECTION] - math.pi * (face - 1)
            self._first_sight = (self.station, target, reading % math.tau, builder.origin)
        for kind, value in values.items():
            builder.observe(
                kind, value, NAN, self.station, target,
                direction_set=self._circle if kind == Kind.DIRECTION else -1,
                face=face if kind in (Kind.DIRECTION, Kind.ZENITH) else 1,
                heights=(self.instrument_height, self.target_height),
            )  # fmt: skip

    def level(self, start: str, end: str, rise: float, sd: float) -> None:
        if start == end:
            self.skip(tr("sight to the station itself"))
            return
        self._sighted.add(self.builder.canonical(end))
        self._first_mark = self._first_mark or start
        self.builder.observe(Kind.HEIGHT_DIFFERENCE, rise, sd, start, end)

    def finish(self) -> None:
        """Hand the stored points over. Control from any other file overrides the instrument's."""
        builder = self.builder
        held = builder.fixed_axes()
        first = builder.canonical(self._first_mark)
        local = builder.chart is None and first
        for axes, given in (((0, 1), held[0]), ((2,), held[2])):
            controls = [name for name, point in self._stored.items() if point.control[axes[0]]]
            if not (given or controls) and first and (axes == (2,) or self._first_sight):
                controls = self._hold_first(first, axes, bool(local))
            for name, point in self._stored.items():
                values = [point.xyz[axis] if axis in axes else NAN for axis in range(3)]
                with builder.at(point.origin):
                    if given and not math.isnan(builder.position(name)[axes[0]]):
                        continue
                    index = builder.state(name, values)
                    builder.mark(index, "fixed", axes if name in controls and not given else ())
            if axes == (0, 1) and (given or len(builder.observed().intersection(controls))) == 1:
                self._orient_network()

    def _hold_first(self, first: str, axes: tuple[int, ...], may_invent: bool) -> list[str]:
        point = self._stored.setdefault(first, _Stored([NAN] * 3, [False] * 3, self.builder.origin))
        if math.isnan(point.xyz[axes[0]]):
            if not may_invent:
                return []
            for axis in axes:
                point.xyz[axis] = 0.0
            template = (
                tr("No position is known, so {id} is put at 0, 0.")
                if len(axes) > 1
                else tr("No height is known, so {id} is put at 0.")
            )
            self.builder.warnings.append(template.format(id=first))
        return [first]

    def _orient_network(self) -> None:
        builder = self.builder
        stated = (
            self._azimuth
            if self._azimuth and builder.canonical(self._azimuth[1]) in builder.observed()
            else None
        )
        chosen = stated or (self._first_sight if builder.chart is None else None)
        if chosen is None or builder.has(Kind.AZIMUTH):
            return
        station, target, azimuth, origin = chosen
        with builder.at(origin):
            builder.observe(Kind.AZIMUTH, azimuth, _DATUM_SD, station, target, group="orientation")
        if not stated:
            builder.warnings.append(
                tr(
                    "No direction is known, so the circle's zero at {id} is taken as north.",
                    id=station,
                )
            )
