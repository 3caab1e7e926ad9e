"""Simulates surveys on the ellipsoid with pyproj and vector algebra, as truth for the tests."""

import math
import struct

import numpy as np
import pyproj
import trigpoint
from survey import ARCSEC, Survey, table


def axes(longitude, latitude):
    up = np.array(
        [
            math.cos(latitude) * math.cos(longitude),
            math.cos(latitude) * math.sin(longitude),
            math.sin(latitude),
        ]
    )
    east = np.cross([0, 0, 1], up) / math.cos(latitude)
    return np.array([east, np.cross(up, east), up])


class GlobeSurvey(Survey):
    """`places` maps ids to longitude from Greenwich and latitude in degrees, and height."""

    def __init__(self, crs, places, fixed=(), deflections=None, refraction=0.0, **more):
        self.crs, self.places, self.refraction = pyproj.CRS(crs), places, refraction
        self.definition = crs
        self.given_deflections = {}
        self.deflections = deflections or {}  # in arcseconds
        shape = self.crs.ellipsoid
        self.geod = pyproj.Geod(a=shape.semi_major_metre, b=shape.semi_minor_metre)
        cartesian = pyproj.Transformer.from_pipeline(
            f"+proj=cart +a={self.geod.a} +b={self.geod.b}"
        )
        self.xyz = {name: np.array(cartesian.transform(*place)) for name, place in places.items()}
        super().__init__(
            {name: self.east_north(*place) for name, place in places.items()}, fixed, **more
        )

    def east_north(self, longitude, latitude, height):
        base, meridian = self.crs.geodetic_crs, self.crs.prime_meridian
        unit = math.degrees(base.axis_info[0].unit_conversion_factor)
        longitude -= math.degrees(meridian.longitude * meridian.unit_conversion_factor)
        if self.crs.is_geographic:
            return longitude / unit, latitude / unit, height
        values = pyproj.Transformer.from_crs(base, self.crs).transform(
            latitude / unit, longitude / unit
        )
        along = {axis.direction: value for axis, value in zip(self.crs.axis_info, values)}
        return (
            along.get("east", -along.get("west", 0)),
            along.get("north", -along.get("south", 0)),
            height,
        )

    def astronomic(self, name):
        longitude, latitude = np.radians(self.places[name][:2])
        xi, eta = (ARCSEC * value for value in self.deflections.get(name, (0, 0)))
        return longitude + eta / math.cos(latitude), latitude + xi

    def vector(self, station, target, instrument=0.0, signal=0.0):
        here, there = axes(*self.astronomic(station)), axes(*self.astronomic(target))
        return here @ (
            self.xyz[target] + signal * there[2] - self.xyz[station] - instrument * here[2]
        )

    def zenith(self, station, target, instrument=0.0, signal=0.0):
        row = super().zenith(station, target, instrument, signal)
        row["value"] -= (
            self.refraction * math.hypot(*self.vector(station, target)[:2]) / (2 * 6.379e6)
        )
        return row

    def baseline(self, station, target):
        for axis, value in zip("xyz", self.xyz[target] - self.xyz[station]):
            self.add(f"delta_{axis}", station, target, value)

    def network(self):
        rows = [{"id": n, "xi": xi, "eta": eta} for n, (xi, eta) in self.given_deflections.items()]
        given = table("deflections", ("id", "xi", "eta"), rows)
        return trigpoint.read(*self.tables(), given, crs=self.definition)


def hills(longitude, latitude, size=0.05):
    """Seven points in mountains."""
    ring = [(math.sin(k), math.cos(k), 500 + 280 * ((3 * k) % 7)) for k in range(6)]
    return {
        f"T{k}": (
            longitude + size * east / math.cos(math.radians(latitude)),
            latitude + size * north,
            height,
        )
        for k, (east, north, height) in enumerate([*ring, (0.1, -0.05, 2300)])
    }


def observe_all(survey):
    for station in survey.places:
        targets = [name for name in survey.places if name != station]
        survey.directions(station, targets)
        for target in targets:
            survey.zenith(station, target, 1.5, 1.2)
            survey.slope(station, target, 1.5, 1.2)
    return survey


def write_gtx(path, height, west, south, step, count):
    """A square geoid grid of `height(longitude, latitude)`."""
    steps = step * np.arange(count)
    values = [[height(west + x, south + y) for x in steps] for y in steps]
    path.write_bytes(
        struct.pack(">4d2i", south, west, step, step, count, count)
        + np.array(values, ">f4").tobytes()
    )
    return str(path)


class PointMasses:
    """The geoid of buried masses, N = Σ a d / r by Bruns's formula, around 46.6° N, 8° E."""

    MASSES = ((-4000, 3000, 7000, 0.9), (6000, -4000, 9000, -0.7))  # east, north, depth, amplitude
    GEOD = pyproj.Geod(ellps="GRS80")

    def height(self, longitude, latitude):
        azimuth, _, length = self.GEOD.inv(8, 46.6, longitude, latitude)
        east, north = (
            length * math.sin(math.radians(azimuth)),
            length * math.cos(math.radians(azimuth)),
        )
        return 50 + sum(a * d / math.hypot(east - x, north - y, d) for x, y, d, a in self.MASSES)

    def deflection(self, longitude, latitude):
        """ξ and η in arcseconds."""

        def at(azimuth):
            return self.height(*self.GEOD.fwd(longitude, latitude, azimuth, 1.0)[:2])

        return (at(180) - at(0)) / 2 / ARCSEC, (at(270) - at(90)) / 2 / ARCSEC

    def table(self, side=7, seed=0, noise=0.0):
        """CSV of stations with astronomic coordinates, and the true geoid height of each."""
        rng, lines, truth = np.random.default_rng(seed), [], {}
        for number in range(side * side):
            jitter = np.random.default_rng(number).uniform(-0.3, 0.3, 2)
            across, along = (np.array(divmod(number, side)) + jitter) / (side - 1) - 0.5
            longitude, latitude = 8 + 0.29 * across, 46.6 + 0.2 * along
            xi, eta = np.array(self.deflection(longitude, latitude)) + rng.normal(0, noise, 2)
            cosine = math.cos(math.radians(latitude))
            astronomic = latitude + xi / 3600, longitude + eta / 3600 / cosine
            sd = noise or 0.3
            lines.append(
                ",".join(
                    map(str, (f"S{number}", latitude, longitude, 800, *astronomic, sd, sd / cosine))
                )
            )
            truth[f"S{number}"] = self.height(longitude, latitude)
        header = (
            "id,latitude,longitude,height,astronomic_latitude,astronomic_longitude,"
            "sd_astronomic_latitude,sd_astronomic_longitude"
        )
        return "\n".join([header, *lines]), truth
