"""Chooses stars and times for a night, and predicts what they will give."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, wrap
from ..errors import AdjustmentError
from ..formats.reading import read_network
from ..formats.table import Table
from ..result import Row
from ..sky import refraction
from ..sky.catalogue import CRATER, SUN, stars
from ..sky.ephemeris import turned
from ..sky.places import SPIN, Sky, pointing_to, spherical
from ..text import tr
from ..times import format_time
from ..units import DEGREE
from .book import horizontal
from .krassovsky import angle_q
from .solving import solve_stations

_DARK = 99 * DEGREE  # the Sun's zenith angle from which fourth-magnitude stars are easy
_AIR = (10.0, 1000.0, 50.0)


@dataclass
class Stop:
    """One star in the programme."""

    body: str
    moment: float  # seconds since the start of modified Julian dates
    group: int  # its pair or set
    readings: list[tuple[float, int]]  # seconds from the moment, and face


class Night:
    def __init__(
        self, sky: Sky, position: Array, start: float, hours: float, wait_for_dark: bool
    ) -> None:
        self.sky, self.position = sky, position
        self.observer = 6.37e6 * pointing_to(*position)
        moments = start + np.arange(0, 86400.0, 300)
        dark = self.settings(np.full(len(moments), SUN, dtype=object), moments)[1] > _DARK
        if not dark.any():
            raise AdjustmentError(tr("It does not get dark there on this date."))
        first = int(dark.argmax()) if wait_for_dark else 0
        dawn = np.flatnonzero(dark[:-1] & ~dark[1:] & (np.arange(len(dark) - 1) >= first))
        self.start = moments[first]
        self.end = min(self.start + 3600 * hours, moments[dawn[0]] if len(dawn) else np.inf)
        # The nearest stars count as too faint: orbits and radial motion spoil their places.
        self.ids = stars().ids
        self.magnitude = np.where(stars().parallax > 150, 99.0, stars().magnitude)
        day, seconds = np.divmod([self.start], 86400)
        self.direction = sky.places(self.ids, day, seconds, self.observer).direction
        longitude, self.declination = spherical(self.direction)
        self.hour_angle = position[0] - longitude
        self.polar = self.declination * np.copysign(1, position[1])

    def places(self, bodies: Array, moments: Array) -> Array:
        return self.sky.places(bodies, moments // 86400, moments % 86400, self.observer).direction

    def settings(self, bodies: Array, moments: Array) -> tuple[Array, Array]:
        """Azimuth and zenith angle, with a usual refraction."""
        azimuth, zenith = horizontal(self.places(bodies, moments), *self.position)
        air = refraction.coefficients(*(np.full(len(zenith), value) for value in _AIR))
        return azimuth % (2 * np.pi), zenith - refraction.at_true(air, zenith)

    def at(self, moment: float) -> Array:
        """All stars, nearly enough for choosing among them."""
        return self.direction @ turned(2, SPIN * (moment - self.start)).T

    def reaching(self, hour_angle: Array | float) -> Array:
        """When each star next has an hour angle."""
        return self.start + (hour_angle - self.hour_angle) % (2 * np.pi) / SPIN

    def pairs(
        self, first: Array, second: Array, moment: Array, unlike: Array, gap: float, longest: float
    ) -> list[tuple[int, int]]:
        """One after another, the bright and well matched pairs that end soonest."""
        first, second = (np.flatnonzero(own & (moment < self.end)) for own in (first, second))
        early, late = (
            pick(moment[first, None], moment[second]) for pick in (np.minimum, np.maximum)
        )
        cost = late / 600 + np.abs(unlike[first, None] - unlike[second]) / DEGREE
        cost += (self.magnitude[first, None] + self.magnitude[second]) / 2
        cost[(late - early < gap) | (late - early > longest)] = np.inf
        found, free = [], self.start + gap / 2
        while np.isfinite(cost[early >= free]).any():
            a, b = np.unravel_index(np.where(early >= free, cost, np.inf).argmin(), cost.shape)
            found.append((int(first[a]), int(second[b])))
            free = late[a, b] + gap
        return found


def _digressions(night: Night) -> list[Stop]:
    """East and west stars of like declination."""
    latitude = abs(night.position[1])
    usable = (
        (night.polar > latitude + 4 * DEGREE)
        & (night.polar < 87 * DEGREE)
        & (night.magnitude < 5.2)
    )
    polar = np.where(usable, night.polar, np.pi / 2)
    usable &= np.sin(latitude) / np.sin(polar) > np.sin(15 * DEGREE)
    hour_angle = np.arccos(np.tan(latitude) / np.tan(polar))
    east, west = night.reaching(-hour_angle), night.reaching(hour_angle)
    moment = np.minimum(east, west)
    readings = [(120.0 * n, 1 + (n > 0)) for n in (-3, -2, -1, 1, 2, 3)]
    found = night.pairs(
        usable & (east < west), usable & (west < east), moment, night.polar / 2, 900, 3000
    )
    return [
        Stop(night.ids[star], moment[star], n, readings)
        for n, pair in enumerate(found)
        for star in pair
    ]


def _meridian_pairs(night: Night) -> list[Stop]:
    offset, moment = night.declination - night.position[1], night.reaching(0.0)
    usable = (
        (np.abs(offset) > 5 * DEGREE) & (np.abs(offset) < 35 * DEGREE) & (night.magnitude < 5.2)
    )
    found = night.pairs(
        usable & (offset > 0), usable & (offset < 0), moment, np.abs(offset), 180, 900
    )
    return [
        Stop(night.ids[star], moment[star], n, [(0.0, 1 + n % 2)])
        for n, pair in enumerate(found)
        for star in pair
    ]


def _krassovsky_sets(night: Night) -> list[Stop]:
    """The second star should turn fast, be bright, and stand well away from the zenith."""
    pole = int(np.where(night.magnitude < 5.6, night.polar - 0.002 * night.magnitude, -9).argmax())
    stops: list[Stop] = []
    for number, moment in enumerate(np.arange(night.start + 300, night.end - 300, 900)[:8]):
        (azimuth, zenith), (later, _) = (
            horizontal(night.at(moment + step), *night.position) for step in (0, 60)
        )
        rate = np.abs(wrap(later - azimuth)) / DEGREE * 60  # minutes of arc in a minute
        usable = (
            (zenith > 30 * DEGREE)
            & (zenith < 72 * DEGREE)
            & (rate > 5)
            & (night.polar > 30 * DEGREE)
        )
        usable &= ~np.isin(night.ids, [stop.body for stop in stops])
        if usable.any() and zenith[pole] < 85 * DEGREE:
            star = np.where(usable, night.magnitude - rate / 10, np.inf).argmin()
            stops.append(
                Stop(
                    night.ids[pole],
                    moment,
                    number,
                    [(-270.0, 1), (-90.0, 1), (90.0, 2), (270.0, 2)],
                )
            )
            stops.append(Stop(night.ids[star], moment, number, [(-180.0, 1), (180.0, 2)]))
    return stops


def _balanced(night: Night) -> list[Stop]:
    """Opposite stars follow each other, so that refraction cancels."""
    stops: list[Stop] = []
    for number, moment in enumerate(np.arange(night.start + 120, night.end, 300)[:16]):
        wanted = np.radians(180 * number + 90 * (number // 2 % 2) + 45 * (number // 4 % 2))
        azimuth, zenith = horizontal(night.at(moment), *night.position)
        cost = (
            np.hypot(wrap(azimuth - wanted), 2 * (zenith - 40 * DEGREE)) / (8 * DEGREE)
            + night.magnitude
        )
        cost[np.isin(night.ids, [stop.body for stop in stops])] = np.inf
        stops.append(Stop(night.ids[cost.argmin()], moment, 0, [(-45.0, 1), (45.0, 2)]))
    return stops


def programme(night: Night, method: str) -> list[Stop]:
    choose = {
        "digression": _digressions,
        "sterneck": _meridian_pairs,
        "krassovsky": _krassovsky_sets,
    }
    stops = choose.get(method, _balanced)(night)
    if not stops:
        raise AdjustmentError(
            tr("No stars suit this method then; allow more hours, or choose another method.")
        )
    return sorted(stops, key=lambda stop: stop.moment)


def rehearse(night: Night, stops: list[Stop], method: str, options: dict[str, Any]) -> Row:
    """The station's result from faultless readings, whose standard deviations are the forecast."""
    sights = [(stop, stop.moment + wait, face) for stop in stops for wait, face in stop.readings]
    bodies = np.array([stop.body for stop, _, _ in sights], dtype=object)
    azimuth, zenith = np.degrees(
        night.settings(bodies, np.array([moment for _, moment, _ in sights]))
    )
    rows: list[list[Any]] = []
    for (stop, moment, face), a, z in zip(sights, azimuth, zenith):
        direction = "" if method == "sterneck" else (a + 180 * (face - 1)) % 360
        height = "" if method in ("digression", "krassovsky") else (z, 360 - z)[face - 1]
        rows.append(
            [
                stop.body,
                stop.group,
                face,
                direction,
                height,
                format_time(*divmod(moment, 86400)),
                *_AIR,
            ]
        )
    for stop in stops if method != "sterneck" else ():
        rows += [
            ["MARK", stop.group, face, 180 * (face - 1), "", "", "", "", ""] for face in (1, 2)
        ]
    header = [
        "station",
        "target",
        "set",
        "face",
        "direction [deg]",
        "zenith [deg]",
        "time",
        "temperature",
        "pressure",
        "humidity",
    ]
    position = [f"{value:.9f}" for value in np.degrees(night.position)]
    tables = [
        Table(
            "plan",
            ["id", "longitude", "latitude", "height", "fixed"],
            [(1, ["S", *position, "0", "ENH"])],
        ),
        Table("plan", header, [(n, ["S", *map(str, row)]) for n, row in enumerate(rows, 1)]),
    ]
    network = read_network(tables, crs="EPSG:4979", **options)
    network.settings = night.sky.settings.changed(a_priori=True)
    return solve_stations(network, method).stations[0]


def moon_nights(sky: Sky, position: Array, start: float, days: int = 30) -> dict[str, Array]:
    """Each transit of the crater, with what decides its use."""
    observer = 6.37e6 * pointing_to(*position)

    def place(body: str, moments: Array) -> Array:
        return sky.places(
            np.full(len(moments), body, dtype=object), moments // 86400, moments % 86400, observer
        ).direction

    moment = start + 89428.0 * np.arange(days)
    for _ in range(4):
        moment -= wrap(position[0] - spherical(place(CRATER, moment))[0]) / (SPIN * (1 - 1 / 27.3))
    crater, sun = place(CRATER, moment), place(SUN, moment)
    declination = spherical(crater)[1]
    return {
        "moment": moment,
        "zenith": horizontal(crater, *position)[1],
        "declination": declination,
        "rate": (
            spherical(place(CRATER, moment + 60))[1] - spherical(place(CRATER, moment - 60))[1]
        )
        / 120,
        # The crater lies near the middle of the disc, so it is lit from first to last quarter.
        "visible": ((crater * sun).sum(axis=1) < -0.2)
        & (horizontal(sun, *position)[1] > 93 * DEGREE),
    }


def krassovsky_curve(
    sky: Sky, latitude: float, day: float, bodies: Array
) -> tuple[Array, Array, Array]:
    """Through a sidereal day: Q, the pole star's azimuth, and the other star's zenith angle."""
    pole, other = sky.places(bodies, np.array([day]), np.zeros(1), np.zeros(3)).direction
    turns = spherical(other)[0] + np.radians(np.arange(0, 360.1, 0.25))
    return angle_q(pole[None], other, turns, latitude)
