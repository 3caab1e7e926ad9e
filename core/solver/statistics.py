"""Tests of the whole adjustment and of single observations, and error ellipses."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Array

# Baarda's usual choice: a blunder of this many standard deviations of its estimate is found
# four times out of five by a test at 0.1 %.
NONCENTRALITY = float(special.ndtri(1 - 0.001 / 2) + special.ndtri(0.8))
_ENOUGH_FOR_A_MEDIAN = 30
_ENOUGH_TO_SHRINK = 10  # degrees of freedom, which give the scale to ±22 %
_ROUNDING = 0.1  # below this scale, residuals show how the values were rounded


def variance_limits(dof: int, confidence: float) -> tuple[float, float]:
    """Between which the variance factor lies if the stated standard deviations are right."""
    tail = (1 - confidence) / 2
    return float(special.chdtri(dof, 1 - tail)) / dof, float(special.chdtri(dof, tail)) / dof


def global_test(squares: float, dof: int, confidence: float) -> dict[str, Any] | None:
    if dof <= 0:
        return None
    lower, upper = variance_limits(dof, confidence)
    return {"passed": bool(lower <= squares / dof <= upper), "lower": lower, "upper": upper}


def critical_value(tests: int, confidence: float, dof: int | None = None) -> float:
    """The limit that all of so many normalised residuals keep with this confidence (Šidák).

    With `dof` it is Student's, for residuals that are scaled by an estimated variance.
    """
    tail = -math.expm1(math.log(confidence) / max(tests, 1)) / 2
    return -float(special.ndtri(tail) if dof is None else special.stdtrit(dof, tail))


def is_scaled(squares: float, dof: int, a_priori: bool | None) -> bool:
    """Whether precision is scaled by the variance factor.

    Unless the user decides, it is, except that a factor from few residuals may not shrink it.
    """
    if a_priori is None:
        return dof >= _ENOUGH_TO_SHRINK or squares > dof > 0
    return dof > 0 and not a_priori


def studentised_limit(tests: int, confidence: float, dof: int, scale: float) -> float:
    """The limit for normalised residuals where `scale` shrinks the precision (Pope 1976).

    Infinite where it does not: a scale that a blunder has inflated would hide that blunder.
    """
    if scale >= 1 or dof < 2:
        return math.inf
    student = critical_value(tests, confidence, dof - 1)
    return max(scale, _ROUNDING) * student * math.sqrt(dof / (dof - 1 + student**2))


def tolerated_scale(statistic: Array, dof: int) -> float:
    """By how much the bulk of the residuals exceed their stated size; at least 1.

    It keeps standard deviations that are too hopeful from making every observation a suspect.
    """
    finite = np.abs(statistic[np.isfinite(statistic)])
    if dof < _ENOUGH_FOR_A_MEDIAN or not len(finite):
        return 1.0
    return max(1.0, float(np.median(finite) / special.ndtri(0.75)))


def ellipse_factor(confidence: float, dof: int | None) -> float:
    """From a standard ellipse to a confidence ellipse. `dof` is None if the variance is known."""
    if dof is None:
        return math.sqrt(special.chdtri(2, 1 - confidence))
    return math.sqrt(2 * special.fdtri(2, dof, confidence))


def ellipse(covariance: Array) -> tuple[Array, Array, Array]:
    """Semi-axes and the bearing of the major one, 0 to π, from (k, 2, 2) in east and north."""
    east, north, mixed = covariance[:, 0, 0], covariance[:, 1, 1], covariance[:, 0, 1]
    mean, half = (east + north) / 2, np.hypot((north - east) / 2, mixed)
    major, minor = np.sqrt(np.maximum([mean + half, mean - half], 0.0))
    return major, minor, np.arctan2(2 * mixed, north - east) / 2 % np.pi
