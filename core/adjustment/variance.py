"""Variance components of groups of observations (Förstner 1979)."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..kinds import Kind
from ..network import Network
from ..solver.fitting import Fit
from ..text import tr

LEAST_REDUNDANCY = 2.0  # with less, a group keeps its stated standard deviations
_SMALLEST_SCALE = 0.01


def groups_of(network: Network) -> tuple[list[str], Array]:
    """The groups' names, and each observation's group, which by default is its type."""
    rows = network.observations
    present, group = np.unique(
        np.where(rows.group < 0, rows.kind, len(Kind) + rows.group), return_inverse=True
    )
    names = [*(kind.label for kind in Kind), *network.groups]
    return [names[number] for number in present], group


def components(fit: Fit, group: Array) -> tuple[Array, Array]:
    """Each group's redundancy, and its variance factor against the weights of this fit."""
    solution = fit.solution
    squares = np.bincount(group, solution.residual * (solution.weight @ solution.residual))
    redundancy = np.bincount(group, fit.reliability.redundancy)
    return redundancy, squares / np.where(redundancy > 1e-3, redundancy, np.nan)


def balance(fit: Fit, group: Array, stated: Array) -> tuple[Fit, bool]:
    """Rescale the groups until each has the variance factor 1. True if that settled."""
    for _ in range(50):
        fit.fitter.progress(tr("Estimating variance components"))
        redundancy, factor = components(fit, group)
        change = np.sqrt(np.where((redundancy >= LEAST_REDUNDANCY) & (factor >= 0), factor, 1.0))
        sd = np.maximum(fit.sd * change[group], _SMALLEST_SCALE * stated)
        if np.abs(sd / fit.sd - 1).max() < 1e-3:
            return fit, True
        fit = fit.again(sd=sd)
    return fit, False
