"""From a network to its least-squares solution, with nothing judged yet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import AdjustmentError
from ..network import Network
from ..progress import Progress
from .approximation import Start, approximate
from .coincidence import blind_error, blind_sights, switched_off
from .ground import ground_of
from .marks import Marks
from .outcome import Outcome
from .preparation import simulated
from .salvage import CoincidenceError, Salvage
from .selection import Selection


@dataclass
class Solution:
    marks: Marks
    network: Network  # with the marks placed
    start: Start
    selection: Selection
    outcome: Outcome
    warnings: list[str]  # from reading and from setting the network up


def solve_network(network: Network, progress: Progress, planned: bool = False) -> Solution:
    held = np.where(network.points.fixed, network.points.xyz, np.nan)
    return _without(network, blind_sights(network.observations, held), progress, planned)


def _without(network: Network, blind: Array, progress: Progress, planned: bool) -> Solution:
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


def _solve(given: Network, progress: Progress, planned: bool) -> Solution:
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
    return Solution(marks, network, start, selection, outcome, warnings)
