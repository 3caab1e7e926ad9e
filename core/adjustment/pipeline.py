"""The steps of an adjustment, in order."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import AdjustmentError, InputError
from ..network import Network
from ..progress import Progress, silent
from ..result import Result
from ..text import tr
from .approximation import approximate
from .coincidence import blind_error, blind_sights, switched_off
from .ground import ground_of
from .marks import Marks
from .outcome import build_result
from .preparation import check_usable, simulated, with_datum
from .salvage import CoincidenceError, Salvage


def adjust_network(network: Network, progress: Progress = silent) -> Result:
    network.check_measured()
    return _run(network, progress, planned=False)


def plan_network(network: Network, progress: Progress = silent) -> Result:
    """Precision and reliability from the geometry and the stated standard deviations alone."""
    if network.has_sky:
        raise InputError(tr("pointings to the sky are planned with 'trigpoint sky plan'"))
    return _run(network, progress, planned=True)


def _run(network: Network, progress: Progress, planned: bool) -> Result:
    network = with_datum(network)
    check_usable(network)
    held = np.where(network.points.fixed, network.points.xyz, np.nan)
    return _without(network, blind_sights(network.observations, held), progress, planned)


def _without(network: Network, blind: Array, progress: Progress, planned: bool) -> Result:
    """Solve without the sights between points that coincide; they are the cause if that fails."""
    if (blind < 0).all():
        return _solve(network, progress, planned)
    rest = switched_off(network, blind)
    if not rest.observations.enabled.any():
        raise blind_error(network, blind)
    try:
        return _solve(rest, progress, planned)
    except AdjustmentError as error:
        raise blind_error(network, blind, error) from None


def _solve(given: Network, progress: Progress, planned: bool) -> Result:
    marks = Marks.of(simulated(ground_of(given, [])) if planned else given)
    network = marks.placed()
    warnings = list(network.warnings)
    ground = ground_of(network, warnings)
    flat = ground.flatten(network)
    start = approximate(ground, flat, progress)
    try:
        selection, outcome = Salvage(ground, flat, start, progress).solve()
    except CoincidenceError as error:
        return _without(given, error.blind[: len(given.observations)], progress, planned)
    return marks.removed_from(build_result(network, start, selection, outcome, warnings, planned))
