"""The types of observation, and what each one depends on."""

from __future__ import annotations

from enum import IntEnum

import numpy as np

from .arrays import Array
from .text import tr
from .units import ARCSECOND


class Kind(IntEnum):
    """The numbers are internal. Files and results use the lower-case names."""

    DIRECTION = 0
    ANGLE = 1
    AZIMUTH = 2
    DISTANCE = 3
    SLOPE_DISTANCE = 4
    ZENITH = 5
    HEIGHT_DIFFERENCE = 6
    DELTA_EAST = 7
    DELTA_NORTH = 8
    DELTA_HEIGHT = 9
    EAST = 10
    NORTH = 11
    HEIGHT = 12
    # The rest exist only on the ellipsoid.
    GEODETIC_AZIMUTH = 13
    ELLIPSOID_DISTANCE = 14
    CHORD_DISTANCE = 15
    SEA_LEVEL_DISTANCE = 16
    DELTA_X = 17
    DELTA_Y = 18
    DELTA_Z = 19
    GEOCENTRIC_X = 20
    GEOCENTRIC_Y = 21
    GEOCENTRIC_Z = 22
    LATITUDE = 23
    LONGITUDE = 24
    ELLIPSOIDAL_HEIGHT = 25
    ORTHOMETRIC_HEIGHT = 26
    ASTRONOMIC_LATITUDE = 27
    ASTRONOMIC_LONGITUDE = 28
    XI = 29
    ETA = 30
    # To a body in the sky. Users know them as direction, zenith and azimuth.
    SKY_DIRECTION = 31
    SKY_ZENITH = 32
    SKY_AZIMUTH = 33

    @property
    def label(self) -> str:
        return self.name.lower().removeprefix("sky_")


def type_name(label: str) -> str:
    """A type's label in the user's language."""
    return tr(label.replace("_", " "))


def _among(*kinds: Kind) -> Array:
    """A table to index with an array of kinds."""
    return np.isin(np.arange(len(Kind)), kinds)


LABELS = np.array([kind.label for kind in Kind], dtype=object)
SKY = _among(Kind.SKY_DIRECTION, Kind.SKY_ZENITH, Kind.SKY_AZIMUTH)
BY_LABEL = {kind.label: kind for kind in Kind if not SKY[kind]}
IN_A_FACE = _among(Kind.DIRECTION, Kind.ZENITH, Kind.SKY_DIRECTION, Kind.SKY_ZENITH)
VERTICAL = _among(Kind.ZENITH, Kind.SKY_ZENITH)

LOCAL_VECTOR = (Kind.DELTA_EAST, Kind.DELTA_NORTH, Kind.DELTA_HEIGHT)
LOCAL_POSITION = (Kind.EAST, Kind.NORTH, Kind.HEIGHT)
BASELINE = (Kind.DELTA_X, Kind.DELTA_Y, Kind.DELTA_Z)
GEOCENTRIC_POSITION = (Kind.GEOCENTRIC_X, Kind.GEOCENTRIC_Y, Kind.GEOCENTRIC_Z)

BEARING = _among(Kind.DIRECTION, Kind.ANGLE, Kind.AZIMUTH, Kind.GEODETIC_AZIMUTH)
REDUCED_LENGTH = _among(Kind.ELLIPSOID_DISTANCE, Kind.CHORD_DISTANCE, Kind.SEA_LEVEL_DISTANCE)
LENGTH = REDUCED_LENGTH | _among(Kind.DISTANCE, Kind.SLOPE_DISTANCE)
ALONG_MERIDIAN = _among(Kind.LATITUDE, Kind.ASTRONOMIC_LATITUDE, Kind.XI)
ALONG_PARALLEL = _among(Kind.LONGITUDE, Kind.ASTRONOMIC_LONGITUDE, Kind.ETA)
OF_PLUMB_LINE = _among(Kind.ASTRONOMIC_LATITUDE, Kind.ASTRONOMIC_LONGITUDE, Kind.XI, Kind.ETA)
ANGULAR = SKY | BEARING | ALONG_MERIDIAN | ALONG_PARALLEL | _among(Kind.ZENITH)
NEEDS_ELLIPSOID = np.arange(len(Kind)) >= Kind.GEODETIC_AZIMUTH

_OF_HEIGHT = _among(Kind.HEIGHT, Kind.ELLIPSOIDAL_HEIGHT, Kind.ORTHOMETRIC_HEIGHT)
AT_ONE_POINT = (
    SKY
    | _OF_HEIGHT
    | ALONG_MERIDIAN
    | ALONG_PARALLEL
    | _among(*LOCAL_POSITION, *GEOCENTRIC_POSITION)
)
OF_POSITION = AT_ONE_POINT & ~OF_PLUMB_LINE & ~SKY
_HEIGHT_ONLY = _OF_HEIGHT | _among(Kind.HEIGHT_DIFFERENCE, Kind.DELTA_HEIGHT)
USES_PLAN = ~_HEIGHT_ONLY
USES_HEIGHT = _HEIGHT_ONLY | _among(
    Kind.SLOPE_DISTANCE, Kind.ZENITH, *BASELINE, *GEOCENTRIC_POSITION
)


PLUMB_LINE_SD = 0.5 * ARCSECOND  # of ξ, η, Φ or Λ, where none is stated
LARGEST_DEFLECTION = 120 * ARCSECOND  # beyond it, a mistake is more likely than a mountain
