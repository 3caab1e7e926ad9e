"""Standard deviations for observations that state none; see docs/formats.md."""

from __future__ import annotations

import math

import numpy as np

from ..arrays import Array, pair_keys
from ..kinds import ALONG_MERIDIAN, ALONG_PARALLEL, ANGULAR, LENGTH, PLUMB_LINE_SD, Kind
from ..network import Network
from ..units import ARCSECOND, MILLIMETRE
from .options import Reading

_CENTRING_IN_THE_FIELD = MILLIMETRE


def levelling_sd(length: float) -> float:
    """2 mm per root kilometre, or 2 mm if the length is NaN."""
    return 2 * MILLIMETRE * (math.sqrt(length / 1000) if length > 0 else 1)


def fill_weights(
    network: Network, reading: Reading, readings: Array, from_instrument: Array
) -> None:
    """Repeating improves a pointing, but neither the centring nor a distance meter's error."""
    rows = network.observations
    missing = np.isnan(rows.sd)
    if not missing.any():
        return
    kind = rows.kind
    centring = (
        reading.centring
        if reading.centring is not None
        else _CENTRING_IN_THE_FIELD * from_instrument
    )
    both_ends = 2 * np.square(centring)
    pointing = reading.angle_accuracy**2 / readings
    sights = [
        pointing + np.nan_to_num(both_ends / _lengths(network, end) ** 2)
        for end in (rows.target, rows.backsight)
    ]
    constant, scale = reading.distance_accuracy
    length = np.where(
        np.isnan(rows.value), np.nan_to_num(_lengths(network, rows.target)), rows.value
    )
    sd = np.select(
        [
            np.isin(kind, (Kind.LATITUDE, Kind.LONGITUDE)),
            (ALONG_MERIDIAN | ALONG_PARALLEL)[kind],
            kind == Kind.ANGLE,
            ANGULAR[kind],
            LENGTH[kind],
            kind == Kind.HEIGHT_DIFFERENCE,
        ],
        [
            0.001 * ARCSECOND,
            PLUMB_LINE_SD,
            np.sqrt(sights[0] + sights[1]),
            np.sqrt(sights[0]),
            np.sqrt((constant + scale * length) ** 2 + both_ends),
            levelling_sd(math.nan),
        ],
        10 * MILLIMETRE,
    )
    rows.sd[missing] = sd[missing]


def _lengths(network: Network, ends: Array) -> Array:
    """From each row's station to `ends`: as measured by any row, or from coordinates, or NaN."""
    rows, xyz = network.observations, network.points.xyz
    count = len(xyz)
    measured = LENGTH[rows.kind] & (rows.value > 0)
    keys = pair_keys(rows.station, rows.target, count)
    keys, first = np.unique(keys[measured], return_index=True)
    keys, values = np.append(keys, count**2), np.append(rows.value[measured][first], np.nan)
    wanted = pair_keys(rows.station, ends, count)
    at = np.searchsorted(keys, wanted)
    length = np.where(
        keys[at] == wanted, values[at], np.hypot(*(xyz[ends] - xyz[rows.station])[:, :2].T)
    )
    return np.where(length > MILLIMETRE, length, np.nan)
