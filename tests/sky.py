"""Simulated nights at a theodolite. Star places and refraction are ERFA's."""

import datetime
import math

import erfa
import numpy as np
from trigpoint.core.sky.catalogue import stars
from trigpoint.core.sky.orientation import orientation

SECOND = math.radians(1 / 3600)
WEATHER = (7.0, 950.0, 60.0)
HEADER = "station,set,face,target,direction [deg],zenith [deg],time,temperature,pressure,humidity"


def erfa_place(body, moment, longitude, latitude, pressure=WEATHER[1], height=300.0):
    """Azimuth and zenith angle of a catalogue star, in radians."""
    catalogue = stars()
    row = catalogue.row[body]
    ra, dec, parallax = (
        catalogue.ra[row],
        catalogue.dec[row],
        max(catalogue.parallax_mas[row], 1e-3) / 1e3,
    )
    east, north = catalogue.motion_mas[row] * SECOND / 1e3
    place = erfa.ufunc.pmsafe(
        ra, dec, east / math.cos(dec), north, parallax, 0, 2448349.0625, 0, 2451545.0, 0
    )[:6]
    day = (moment - datetime.datetime(1858, 11, 17)).days
    seconds = (moment - datetime.datetime.combine(moment, datetime.time())).total_seconds()
    earth = orientation(np.array([day]), np.array([seconds]))
    utc = erfa.ufunc.dtf2d(b"UTC", *moment.timetuple()[:5], seconds % 60)[:2]
    # Before 1972 ERFA wants UT1 - UTC with the day's drift of UTC taken off.
    drift = np.ptp(
        [erfa.ufunc.dat(*moment.timetuple()[:3], part)[0] for part in (0, seconds / 86400)]
    )
    site = (math.radians(longitude), math.radians(latitude), height, *earth.pole[0])
    return erfa.ufunc.atco13(
        *place, *utc, earth.dut1[0] - drift, *site, pressure, WEATHER[0], WEATHER[2] / 100, 0.574
    )[:2]


class Night:
    """An instrument with collimation and index error on a station S, and a mark."""

    orientation, mark, collimation, index = 41.0, 123.456, 8 / 3600, -5 / 3600

    def __init__(self, longitude, latitude, start="2024-09-03 21:00"):
        self.longitude, self.latitude = longitude, latitude
        self.start = datetime.datetime.fromisoformat(start)
        self.rows = []

    def place(self, body, moment):
        return np.degrees(erfa_place(body, moment, self.longitude, self.latitude))

    def sight(self, body, minutes, face, read="dz", circle=1, place=None):
        moment = self.start + datetime.timedelta(seconds=round(60 * minutes, 3))
        azimuth, zenith = (
            (self.mark, 90.0) if body == "MARK" else (place or self.place)(body, moment)
        )
        sign = 3 - 2 * face
        direction = (
            azimuth
            - self.orientation * circle
            + sign * self.collimation / math.sin(math.radians(zenith))
        )
        zenith += sign * self.index
        self.rows.append({
            "set": circle, "face": face, "target": body, "time": None if body == "MARK" else moment,
            "direction": (direction + 180 * (face - 1)) % 360 if "d" in read else None,
            "zenith": (zenith, 360 - zenith)[face - 1] if "z" in read and body != "MARK" else None,
        })  # fmt: skip

    def rough(self, minutes):
        """Hour angle and declination of all stars in degrees, to a fraction of a degree."""
        days = (
            self.start - datetime.datetime(2000, 1, 1, 12)
        ).total_seconds() / 86400 + minutes / 1440
        sidereal = math.degrees(erfa.era00(2451545.0, days)) + self.longitude
        return (sidereal - np.degrees(stars().ra) + 180) % 360 - 180, np.degrees(stars().dec)

    def star_near(self, azimuth, zenith, minutes):
        a, e = erfa.hd2ae(*np.radians(self.rough(minutes)), math.radians(self.latitude))
        apart = erfa.seps(a, e, math.radians(azimuth), math.radians(90 - zenith))
        return stars().ids[np.where(stars().magnitude < 4.5, apart, 9).argmin()]

    def all_round(self, count=8, read="dz"):
        for n in range(count):
            body = self.star_near(360 * n / count, 30 + 20 * (n % 2), 5 * n)
            for face in (1, 2):
                self.sight(body, 5 * n + face, face, read)
                if "d" in read:
                    self.sight("MARK", 0, face)
        return self

    def table(self, noise=0.0, rng=None, fast=0.0):
        """`noise` is in arcseconds, and `fast` is the clock's error in seconds."""
        lines = [HEADER]
        for row in self.rows:
            angles = (
                ""
                if row[name] is None
                else f"{row[name] + (rng.normal(0, noise / 3600) if noise else 0):.9f}"
                for name in ("direction", "zenith")
            )
            sky = (
                ["", "", "", ""]
                if row["time"] is None
                else [(row["time"] + datetime.timedelta(seconds=fast)).isoformat(), *WEATHER]
            )
            lines.append(
                ",".join(map(str, ["S", row["set"], row["face"], row["target"], *angles, *sky]))
            )
        return "\n".join(lines) + "\n"

    def points(self, xi=7.0, eta=-12.0):
        latitude = self.latitude - xi / 3600
        longitude = self.longitude - eta / 3600 / math.cos(math.radians(latitude))
        return f"id,latitude,longitude,height,fixed\nS,{latitude:.10f},{longitude:.10f},300,ENH\n"
