"""Longitude and geocentric latitude from the Moon near the meridian (Embacher 1952, 29-32)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..adjustment.testing import variance_limits
from ..arrays import Array, wrap
from ..geodesy.ellipsoid import horizon
from ..kinds import Kind
from ..pointings import Entry
from ..sheet import Line, Sheet, angle_line, seconds_line
from ..sky.catalogue import CRATER, MOON
from ..sky.places import EQUATOR, SPIN, Places, spherical
from ..text import tr
from ..units import ARCSECOND, DEGREE
from .book import Book, Fix, aims_of, horizontal
from .least_squares import fitted
from .meridian import exact_correction
from .propagation import mean_angle, propagated, sd_of_mean
from .station_model import COLLIMATION, FIRST_CIRCLE, INDEX, LATITUDE, LONGITUDE

_LUNAR_SPIN = SPIN * (1 - 1 / 27.3)
_SLOW = 0.05 * ARCSECOND  # of declination in a second; it reaches 0.3″
_SAME_NIGHT = 6 * 3600.0


def inverse_interpolation(table: Array, wanted: float) -> float:
    """The argument, in steps from the first entry, at which a table has a value (formula 30)."""
    differences = [np.diff(table, order)[0] for order in range(1, len(table))]
    steps = (wanted - table[0]) / differences[0]
    for _ in range(200):
        binomials = np.cumprod((steps - np.arange(len(differences))) / np.arange(1, len(table)))
        steps = (wanted - table[0] - binomials[1:] @ differences[1:]) / differences[0]
    return float(steps)


@dataclass
class _Central:
    """Places referred to the Earth's centre."""

    longitude: Array
    declination: Array
    distance: Array

    @classmethod
    def of(cls, places: Places, direction: Array | None = None) -> _Central:
        seen = places.direction if direction is None else direction
        vector = places.observer + seen / places.nearness[:, None]
        return cls(*spherical(vector), np.linalg.norm(vector, axis=1))


class _Sightings:
    """The zenith angles to the Moon, with their azimuths and the station's latitude."""

    def __init__(self, book: Book) -> None:
        self.book, rows = book, book.rows
        position = book.require_position()
        lunar = book.in_sky & np.isin(book.targets, (MOON, CRATER))
        self.rows = np.flatnonzero(lunar & (rows.kind == Kind.SKY_ZENITH))
        if not len(self.rows):
            raise book.fail(tr("this method needs zenith angles to the Moon or its crater."))
        self.pointings, self.sd = book.pointings.take(self.rows), rows.sd[self.rows]
        self.latitude, self.sd_latitude = position[1], book.sd_prior[1]
        self.face = np.where(rows.face[self.rows] == 2, -1.0, 1.0)
        self.index_error, self.sd_index, self.collimation = np.nan, 0.0, 0.0
        turn = self._use_stars(lunar) if (book.in_sky & ~lunar).any() else self._use_marks()
        if self.sd_latitude > 5 * ARCSECOND:
            book.warn(tr("the astronomic latitude is not known, so the geodetic one stands in."))
        aims = book.aims(position)
        upright = book.upright(aims)
        self.zenith = upright[self.rows] - self.face * np.nan_to_num(self.index_error)
        self.refraction = aims.lift(rows.value, observed=True)[self.rows]
        self.azimuth = np.full(len(self.rows), np.nan)
        for number, row in enumerate(self.rows):
            beside = lunar & (rows.kind != Kind.SKY_ZENITH) & book.pointings.alike(row)
            if beside.any():
                turned = book.sideways(aims, np.full(len(rows), upright[row])) + np.where(
                    rows.set >= 0,
                    turn - self.face[number] * self.collimation / np.sin(upright[row]),
                    0.0,
                )
                self.azimuth[number] = turned[beside][0]
        gaps = np.diff(np.sort(self.pointings.moment), prepend=-np.inf) > _SAME_NIGHT
        self.night = (
            np.searchsorted(np.sort(self.pointings.moment)[gaps], self.pointings.moment, "right")
            - 1
        )
        if np.isnan(self.index_error) and len(set(self.face)) < 2:
            book.warn(tr("the index error is taken as zero; read both faces."))

    def _use_stars(self, lunar: Array) -> Array:
        """They give the latitude, the index error and each row's orientation."""
        book = self.book
        oriented = np.isin(book.rows.set, book.rows.set[book.in_sky & ~lunar])
        model, fit = fitted(book, used=~lunar & oriented)
        state, sd = fit.solution.state, np.sqrt(model.covariance(fit).diagonal())
        if LATITUDE in model.free and sd[LATITUDE] < self.sd_latitude:
            self.latitude, self.sd_latitude = state[LATITUDE], sd[LATITUDE]
        if INDEX in model.free:
            self.index_error, self.sd_index = state[INDEX], sd[INDEX]
        self.collimation = state[COLLIMATION]
        circles = dict(
            zip(model.rows.set[model.on_circle.argmax(axis=0)].tolist(), state[FIRST_CIRCLE:])
        )
        return np.array([circles.get(circle, np.nan) for circle in book.rows.set.tolist()])

    def _use_marks(self) -> Array:
        """A mark whose azimuth is stated orients its set."""
        book, every = self.book, self.book.network.observations
        turn = np.full(len(book.rows), np.nan)
        for stated in book.stated(Kind.AZIMUTH):
            sights = ~book.in_sky & (book.rows.target == every.target[stated])
            for circle in set(book.rows.set[sights]):
                own = book.rows.set == circle
                turn[own] = every.value[stated] - mean_angle(book.rows.value[sights & own])
        return turn

    def shares(self, chosen: Array) -> Array:
        """Weights for a mean in which each face counts alike."""
        counts = np.array([(chosen & (self.face == face)).sum() for face in self.face])
        weights = chosen / np.maximum(counts, 1)
        return weights / weights.sum()

    def excess(self, reduced: Array) -> float:
        """By how much the repeats of a night and face scatter more than stated, if they do."""
        group = np.unique(2 * self.night + (self.face < 0), return_inverse=True)[1]
        residual = reduced - (np.bincount(group, reduced) / np.bincount(group))[group]
        dof = len(group) - group.max() - 1
        factor = ((residual / self.sd) ** 2).sum() / max(dof, 1)
        trusted = (
            not dof or self.book.network.settings.a_priori or factor < variance_limits(dof, 0.9)[1]
        )
        return 1.0 if trusted else float(np.sqrt(factor))

    def places(self, longitude: Array | float, later: Array) -> Places:
        book = self.book
        latitude = self.latitude if np.isnan(book.geodetic[1]) else book.geodetic[1]
        shift = np.nan_to_num(book.geodetic[0] - book.prior[0])
        observer = book.ellipsoid.geocentric(
            longitude + shift, latitude + 0 * longitude, book.height
        )
        return aims_of(book.sky, self.pointings, observer, book.height, later).places

    def seen(self, longitude: Array | float) -> Array:
        """The observed directions in the Earth's axes."""
        sine = np.sin(self.zenith)
        local = np.column_stack(
            [sine * np.sin(self.azimuth), sine * np.cos(self.azimuth), np.cos(self.zenith)]
        )
        return (local[:, None] @ horizon(*np.broadcast_arrays(longitude, self.latitude)))[:, 0]

    def when(self, longitude: Array | float, hour_angle: Array | float, later: Array) -> Array:
        """Seconds after the clock's times at which the Moon has a topocentric hour angle."""
        for _ in range(4):
            now = longitude - spherical(self.places(longitude, later).direction)[0]
            later = later + wrap(hour_angle - now) / _LUNAR_SPIN
        return later

    def in_meridian(self, longitude: Array | float) -> tuple[Array, Array, Places]:
        """When each was taken, its signed zenith angle at the transit, and the place then."""
        timed = np.isnan(self.azimuth)
        hour_angle = np.nan_to_num(wrap(longitude - spherical(self.seen(longitude))[0]))
        later = np.where(timed, 0.0, self.when(longitude, hour_angle, np.zeros(len(timed))))
        transit = self.when(longitude, 0.0, later)
        self.book.require_near_meridian(self.rows[np.abs(transit - later) > 3600])
        then = self.places(longitude, transit)
        azimuth, at_transit = horizontal(then.direction, longitude, self.latitude)
        change = (
            at_transit
            - horizontal(self.places(longitude, later).direction, longitude, self.latitude)[1]
        )
        return later, -np.sign(np.cos(azimuth)) * (self.zenith + change), then

    def sheets(self, longitude: Array | float) -> list[Sheet]:
        later, zenith, _ = self.in_meridian(longitude)
        central, sheets = _Central.of(self.places(longitude, later)), []
        hour_angle = wrap(longitude - central.longitude)
        reduction = exact_correction(self.latitude, central.declination, hour_angle)
        for n, row in enumerate(self.rows):
            lines = [
                angle_line(tr("Zenith angle, free of refraction"), self.zenith[n]),
                seconds_line(tr("Refraction"), self.refraction[n]),
                Line(tr("Hour angle from the culmination"), hour_angle[n] / DEGREE * 240, "s"),
                seconds_line(tr("Reduction to the meridian"), reduction[n]),
                seconds_line(
                    tr("The Moon's own motion, with the change of parallax"),
                    abs(zenith[n]) - self.zenith[n] - reduction[n],
                ),
                angle_line(tr("Zenith angle in the meridian"), abs(zenith[n])),
            ]
            sheets.append(
                Sheet(
                    tr(
                        "{body}, line {line}",
                        body=self.pointings.name[n],
                        line=self.book.rows.line[row],
                    ),
                    lines,
                )
            )
        return sheets

    def typed(self, number: int, culminations: tuple[str, ...], days: float) -> list[Entry]:
        """The almanac's entries around a sighting."""
        body, moment = self.pointings.body[number], self.pointings.moment[number]
        own = (
            e for e in self.book.network.almanac if e.body == body and e.culmination in culminations
        )
        return sorted(
            (e for e in own if abs(e.moment - moment) < days * 86400), key=lambda e: e.moment
        )


def _declinations(sightings: _Sightings, longitude: Array) -> tuple[Array, Array, Array]:
    """Geocentric, at the transit: as observed and as computed. And the parallax."""
    _, zenith, then = sightings.in_meridian(longitude)
    seen = horizon(longitude, sightings.latitude - zenith)[:, 2]
    observed = _Central.of(then, seen).declination
    return observed, _Central.of(then).declination, observed - (sightings.latitude - zenith)


def lunar_longitude(book: Book) -> Fix:
    sightings = _Sightings(book)
    for row in sightings.rows[np.isnan(sightings.azimuth)][:1]:
        raise book.error(
            row,
            tr(
                "the Moon needs an azimuth too, or a direction in a set with stars or with a mark"
                " of known azimuth"
            ),
        )
    longitude, step = np.full(len(sightings.rows), book.prior[0]), 1e-3
    extreme = tr("the Moon is near its extreme declination, where this method fails.")
    for _ in range(8):
        observed, computed, parallax = _declinations(sightings, longitude)
        rate = (_declinations(sightings, longitude + step)[1] - computed) / step
        longitude = longitude + (observed - computed) / rate
        if np.abs(longitude - book.prior[0]).max() > 20 * DEGREE:
            slow = np.abs(rate).min() * SPIN < _SLOW
            raise book.fail(
                extreme
                if slow
                else tr("the pointings contradict each other; check the names, times and units.")
            )
        if np.abs(observed - computed).max() < 1e-10:
            break
    if np.abs(rate).min() * SPIN < _SLOW:
        book.warn(extreme)
    sheets, found = sightings.sheets(longitude), longitude.copy()
    for n, sheet in enumerate(sheets):
        table = sightings.typed(n, ("upper", "lower"), 1.6)
        found[n] = _from_almanac(book, table, observed[n]) if table else longitude[n]
        sheet.lines += [
            angle_line(tr("Parallax"), parallax[n]),
            angle_line(tr("Declination in the meridian"), observed[n]),
            angle_line(tr("Longitude"), found[n], longitude[n] if table else None),
        ]
    share = sum(
        sightings.shares(own) * (rate[own] ** 2).sum()
        for own in (sightings.night == n for n in set(sightings.night))
    )
    share = share / np.sum(share)
    expected = float(np.linalg.norm(share * sightings.sd / rate))
    # Within a face, so that an index error does not count as scatter.
    centred = found - [mean_angle(found[sightings.face == face]) for face in sightings.face]
    spread = sd_of_mean(centred, expected, book.network.settings.a_priori)
    shared = np.hypot(
        sightings.sd_latitude * (share / rate).sum(),
        sightings.sd_index * (share * sightings.face / rate).sum(),
    )
    fix = Fix.of(LONGITUDE, mean_angle(found, share), np.hypot(spread, shared))
    fix.sheets = sheets
    return fix


def _from_almanac(book: Book, table: list[Entry], declination: float) -> float:
    """From one transit at Greenwich to the next, the Moon crosses 180° of longitude westwards."""
    values = np.array([entry.declination for entry in table])
    between = np.flatnonzero((values[:-1] - declination) * (values[1:] - declination) <= 0)
    gaps = np.diff([entry.moment for entry in table]) / 3600
    if len(between) != 1 or len(table) < 3 or (np.abs(gaps - 12.4) > 2).any():
        raise book.fail(
            tr(
                "the almanac needs three or more successive culminations whose declinations "
                "enclose the observed one once."
            )
        )
    first = min(int(between[0]), max(len(table) - 4, 0))
    steps = inverse_interpolation(values[first : first + 5], declination)
    return float(wrap(-np.pi * (steps + (table[first].culmination == "lower"))))


def geocentric_latitude(book: Book) -> Fix:
    sightings = _Sightings(book)
    nights = [sightings.night == night for night in sorted(set(sightings.night))]
    if len(nights) < 2:
        raise book.fail(tr("this method needs culminations of two nights or more."))
    _, zenith, then = sightings.in_meridian(book.prior[0])
    central = _Central.of(then)
    for n in range(len(zenith)):
        for entry in sightings.typed(n, ("local",), 0.25):
            central.declination[n] = entry.declination
            central.distance[n] = (
                central.distance[n]
                if np.isnan(entry.parallax)
                else EQUATOR / np.sin(entry.parallax)
            )
    shares = np.array([sightings.shares(own) for own in nights])
    declination, distance = shares @ central.declination, shares @ central.distance
    weight = 1 / np.linalg.norm(shares * sightings.sd, axis=1)

    def parallactic(given: Array) -> Array:
        return shares @ (given[1:] + central.declination) - given[0]

    def station(given: Array) -> Array:
        """Formula 31 is linear in ρ cos φ′ and ρ sin φ′. For two nights this is formula 32."""
        angle = parallactic(given)
        design = np.column_stack([np.sin(angle - declination), np.cos(angle - declination)])
        return np.linalg.lstsq(
            design * weight[:, None], distance * np.sin(angle) * weight, rcond=None
        )[0]

    given = np.append(sightings.latitude, zenith)
    sd = sightings.sd * sightings.excess(zenith)
    covariance = np.diag(np.append(sightings.sd_latitude, sd) ** 2)
    covariance[1:, 1:] += np.outer(*[sightings.face * np.sign(zenith) * sightings.sd_index] * 2)
    (out, up), in_plane = propagated(station, given, covariance)
    longitude = np.nan_to_num(book.geodetic[0], nan=book.prior[0])
    axes = np.array([[np.cos(longitude), np.sin(longitude), 0], [0, 0, 1]])

    def flattening(given: Array) -> Array:
        """Formula 5, which takes the plumb line for the ellipsoid's normal."""
        out, up = station(given)
        return np.array([1 - np.sqrt(max(up / out / np.tan(given[0]), 0.0))])

    (flat,), variance = propagated(flattening, given, covariance)
    fix = Fix(
        np.full(2, np.nan),
        np.zeros((2, 2)),
        geocentric=np.array([out, up]) @ axes,
        geocentric_covariance=axes.T @ in_plane @ axes,
    )
    fix.extras = {"flattening": flat, "sd_flattening": np.sqrt(variance[0, 0])}
    lines = [
        angle_line(tr("Parallactic angle of night {number}", number=n), p)
        for n, p in enumerate(parallactic(given), 1)
    ]
    lines += [
        angle_line(tr("Geocentric latitude"), np.arctan2(up, out)),
        Line(tr("Radius vector, in equatorial radii"), np.hypot(out, up) / EQUATOR, ""),
        Line(tr("Inverse flattening"), 1 / flat if flat else np.nan, ""),
    ]
    fix.sheets = [*sightings.sheets(book.prior[0]), Sheet(tr("Means"), lines)]
    return fix
