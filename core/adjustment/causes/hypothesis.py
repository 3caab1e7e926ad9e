"""What every suspected mistake can do: mend the input, and say what it is."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ...arrays import Array
from ...network import Network, Observations
from .trials import Fitted


@dataclass(eq=False)
class Hypothesis:
    """`rows` and `points` are those of the network. `values` are the present estimates."""

    rows: Array
    points: list[int] = field(default_factory=list)
    values: Array = field(default_factory=lambda: np.zeros(0))

    cause = ""  # its name in a result
    handicap = 0.0  # added to vᵀPv, to put it after a likelier mistake that explains as much

    def mended(self, network: Network) -> Network:
        """Without the mistake, at the estimated size. Every row keeps its place."""
        raise NotImplementedError

    def remedied(self, network: Network) -> Network:
        """What the user would do about it."""
        return self.mended(network)

    def columns(self, at: Fitted) -> Array:
        """(m, k): how the observations grow with each of `values`."""
        return np.zeros((len(at.used), 0))

    def improve(self, change: Array) -> None:
        self.values = self.values + change

    @property
    def value(self) -> float:
        """The size of the mistake, as docs/results.md defines it for each cause."""
        return float(self.values[0]) if len(self.values) else math.nan

    @property
    def far_fetched(self) -> bool:
        """Whether no ordinary mistake has this size, so that only a full fit speaks for it."""
        return False

    def explanation(self, network: Network) -> str:
        raise NotImplementedError

    def remedy(self, network: Network) -> str:
        raise NotImplementedError


def changed(network: Network, rows: Array, **columns: Any) -> Network:
    """A copy with other values in these rows of its observations."""
    copies = {name: getattr(network.observations, name).copy() for name in columns}
    for name, values in columns.items():
        copies[name][rows] = values
    return replace(network, observations=replace(network.observations, **copies))


def bookings(rows: Observations) -> Array:
    """A number for each sight: the rows of one line, or else a pair's n-th row of each type."""
    lines = Counter(zip(rows.file.tolist(), rows.line.tolist()))
    seen, numbers = Counter[tuple[int, ...]](), dict[tuple[int, ...], int]()
    found = []
    for file, line, kind, *ends in zip(rows.file, rows.line, rows.kind, *rows.ends):
        seen[(kind, *ends)] += 1
        which = (0, file, line) if line and lines[file, line] > 1 else (1, seen[(kind, *ends)])
        found.append(numbers.setdefault((*which, *ends), len(numbers)))
    return np.array(found, dtype=int)


class Blunder(Hypothesis):
    """One wrong observation: the rival that every cause has to match."""

    def mended(self, network: Network) -> Network:
        return changed(network, self.rows, enabled=False)
