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
    GRID_BEARING = 3
    DISTANCE = 4
    SLOPE_DISTANCE = 5
    ZENITH = 6
    HEIGHT_DIFFERENCE = 7
    DELTA_EAST = 8
    DELTA_NORTH = 9
    DELTA_HEIGHT = 10
    EAST = 11
    NORTH = 12
    HEIGHT = 13
    # The rest exist only on the ellipsoid.
    GEODETIC_AZIMUTH = 14
    ELLIPSOID_DISTANCE = 15
    CHORD_DISTANCE = 16
    SEA_LEVEL_DISTANCE = 17
    DELTA_X = 18
    DELTA_Y = 19
    DELTA_Z = 20
    GEOCENTRIC_X = 21
    GEOCENTRIC_Y = 22
    GEOCENTRIC_Z = 23
    LATITUDE = 24
    LONGITUDE = 25
    ELLIPSOIDAL_HEIGHT = 26
    ORTHOMETRIC_HEIGHT = 27
    ASTRONOMIC_LATITUDE = 28
    ASTRONOMIC_LONGITUDE = 29
    XI = 30
    ETA = 31
    # To a body in the sky. Users know them as direction, zenith and azimuth.
    SKY_DIRECTION = 32
    SKY_ZENITH = 33
    SKY_AZIMUTH = 34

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

FROM_NORTH = _among(Kind.AZIMUTH, Kind.GRID_BEARING, Kind.GEODETIC_AZIMUTH)
BEARING = FROM_NORTH | _among(Kind.DIRECTION, Kind.ANGLE)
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
