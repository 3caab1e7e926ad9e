"""For a small figure that no construction solves: least squares from many random starts.

All starts run side by side, as copies of the figure within one model.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Array, entry_rows
from ..kinds import BEARING, LENGTH, Kind
from ..model.network_model import NetworkModel
from ..network import Observations
from ..solver.blunders import GROSS
from .clusters import Positions

MOST_UNKNOWNS = 120
MOST_SOLUTIONS = 8  # with more, the figure is taken to be critical
_STEPS = 80
_EQUALLY_GOOD = 25.0  # in the weighted sum of squares, which is five standard deviations


def search(rows: Observations, xyz: Array, unknown: Array, clusters: list[Positions]) -> Array:
    """(solutions, n, 3): each distinct set of coordinates that fits about as well as the best."""
    points, index = np.unique(rows.ends, return_inverse=True)
    station, target, backsight = index.reshape(3, -1)
    circle = np.where(rows.set >= 0, np.unique(rows.set, return_inverse=True)[1], -1)
    rows = replace(rows, station=station, target=target, backsight=backsight, set=circle)
    wanted = unknown[points]
    figure = _Copies(rows, wanted, 256 if wanted.sum() <= 20 else 64)
    number = {point: local for local, point in enumerate(points.tolist())}
    rigid = [{number[p]: z for p, z in cluster.items() if p in number} for cluster in clusters]
    starts, size = _random_starts(rows, xyz[points], wanted, rigid, figure.count)
    # Loose weights lead towards a minimum from afar; the true ones then judge it.
    rough = np.where(BEARING[rows.kind] | (rows.kind == Kind.ZENITH), 1.0, size)
    found = figure.descend(figure.descend(starts, rough, _STEPS), rows.sd, _STEPS // 4)
    solutions = np.repeat(xyz[None], MOST_SOLUTIONS + 1, axis=0)
    distinct = _distinct(figure, found, size)
    solutions[: len(distinct), points] = np.where(wanted, found[distinct], xyz[points])
    return solutions[: len(distinct)]


class _Copies:
    def __init__(self, rows: Observations, unknown: Array, count: int) -> None:
        self.rows = rows
        self.count = count
        self.shape = (count, len(unknown), 3)
        copy = np.repeat(np.arange(count), len(rows))
        tiled = rows.take(np.tile(np.arange(len(rows)), count))
        station, target, backsight = tiled.ends + copy * len(unknown)
        circle = np.where(tiled.set >= 0, tiled.set + copy * (rows.set.max() + 1), -1)
        tiled = replace(tiled, station=station, target=target, backsight=backsight, set=circle)
        self.model = model = NetworkModel(tiled, np.tile(unknown, (count, 1)))
        # The unknowns of each copy, as (count, k) columns of the whole.
        self.columns = np.argsort(model.owner() // len(unknown), kind="stable").reshape(count, -1)
        self.local = np.empty(len(model.free), dtype=int)
        self.local[self.columns] = np.arange(self.columns.shape[1])

    def _linearise(self, state: Array, sd: Array) -> tuple[Array, Array]:
        misclosure, design = self.model.linearise(state)
        dense = np.zeros((len(misclosure), self.columns.shape[1]))
        dense[entry_rows(design), self.local[design.indices]] = design.data
        by_copy = dense.reshape(self.count, len(sd), -1)
        return misclosure.reshape(self.count, -1) / sd, by_copy / sd[:, None]

    def descend(self, xyz: Array, sd: Array, steps: int) -> Array:
        """Levenberg-Marquardt, with a damping of its own for each copy."""
        model = self.model
        state = model.start(xyz.reshape(-1, 3))
        parameters, groups = model.free[self.columns], model.scale_groups()[self.columns[0]]
        together = groups[:, None] == groups
        misfit, design = self._linearise(state, sd)
        damping = np.full(self.count, 1e-2)
        for _ in range(steps):
            normal = design.transpose(0, 2, 1) @ design
            scale = (np.einsum("cii->ci", normal) @ together + 1e-30) ** -0.5
            normal *= scale[:, :, None] * scale[:, None, :]
            np.einsum("cii->ci", normal)[:] += damping[:, None]
            right = scale * np.einsum("cmi,cm->ci", design, misfit)
            step = scale * np.linalg.solve(normal, right[:, :, None])[:, :, 0]
            trial = state.copy()
            trial[parameters] += step
            new_misfit, new_design = self._linearise(trial, sd)
            better = (new_misfit**2).sum(axis=1) < (misfit**2).sum(axis=1)
            state[parameters[better]] = trial[parameters[better]]
            misfit[better], design[better] = new_misfit[better], new_design[better]
            damping = np.clip(damping * np.where(better, 0.2, 5.0), 1e-11, 1e6)
        return model.layout.xyz(state).reshape(self.shape)

    def squares(self, xyz: Array) -> Array:
        """Each copy's weighted sum of squares, with the best orientations."""
        model = self.model
        rows = model.observations
        misclosure = model.misclosure(model.start(xyz.reshape(-1, 3)))
        directed, weight = rows.set >= 0, rows.sd**-2
        circle = rows.set[directed]
        mean = np.bincount(circle, (misclosure * weight)[directed]) / np.bincount(
            circle, weight[directed]
        )
        misclosure[directed] -= mean[circle]
        return (misclosure**2 * weight).reshape(self.count, -1).sum(axis=1)


def _random_starts(
    rows: Observations, xyz: Array, unknown: Array, clusters: list[Positions], count: int
) -> tuple[Array, float]:
    """Scatter the unknown points around the known ones. Rigid clusters keep their shape."""
    generator = np.random.default_rng(0)
    known = np.ma.masked_invalid(np.where(unknown, np.nan, xyz))
    centre = known.mean(axis=0).filled(0.0)
    size = max(
        float(np.abs(known - centre).filled(0.0).max()),
        float(rows.value[LENGTH[rows.kind]].max(initial=1.0)),
    )
    reach = size * generator.choice([0.3, 1.0, 1.0, 3.0], (count, 1, 1)) * (1, 1, 0.3)
    starts = centre + reach * generator.standard_normal((count, len(xyz), 3))
    for cluster in sorted((c for c in clusters if len(c) > 2), key=len):
        points, shape = np.array(list(cluster)), np.array(list(cluster.values()))
        pivot = int(unknown[points, 0].argmin())
        anchor = np.where(unknown[points[pivot]], starts[:, points[pivot]], xyz[points[pivot]])
        turned = np.exp(2j * np.pi * generator.random((count // 2, 1))) * (shape - shape[pivot])
        starts[::2, points, :2] = anchor[::2, None, :2] + np.stack([turned.imag, turned.real], -1)
    return np.where(unknown, starts, np.nan_to_num(xyz)), size


def _distinct(figure: _Copies, found: Array, size: float) -> list[int]:
    """The copies that stand for different minima: the fit is clearly worse halfway between."""
    rows, model = figure.rows, figure.model
    first, second = rows.lines(BEARING[rows.kind])
    sights = np.linalg.norm((found[:, first] - found[:, second])[..., :2], axis=-1)
    distortion = model.distortion(model.start(found.reshape(-1, 3))).reshape(figure.count, -1)
    sound = (sights.min(axis=1, initial=np.inf) > 1e-4 * size) & (distortion.max(axis=1) < GROSS)
    squares = np.where(sound, figure.squares(found), np.inf)
    if not sound.any():
        return []
    spare = len(rows) - figure.columns.shape[1]
    limit = squares.min() + _EQUALLY_GOOD * max(1.0, squares.min() / max(spare, 1))
    distinct: list[int] = []
    while len(distinct) <= MOST_SOLUTIONS and squares.min() <= limit:
        distinct.append(int(squares.argmin()))
        best = found[distinct[-1]]
        same = figure.squares((found + best) / 2) <= limit
        squares[same | (np.abs(found - best).max(axis=(1, 2)) < 1e-4 * size)] = np.inf
    return sorted(distinct, key=lambda copy: found[copy].round(2).ravel().tolist())
