"""Gets a start value for every coordinate that can have one."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, components, members
from ..errors import InputError
from ..kinds import USES_HEIGHT
from ..model.network_model import NetworkModel
from ..network import Network, Observations
from ..progress import Progress
from ..solver.blunders import GROSS
from ..start.construction import Construction
from ..start.search import MOST_SOLUTIONS, MOST_UNKNOWNS, search
from ..text import tr
from .determinacy import determine
from .ground import Ground

_GIVEN_FIT = 0.05  # the most distortion with which approximate coordinates are used as given
_REPAIR_BUDGET = 150_000  # observations passed through the construction again
_MOST_SEARCHES = 200


@dataclass
class Start:
    xyz: Array  # NaN where none was found
    solutions: dict[int, Array] = field(default_factory=dict)  # (k, 3) where several fit
    critical: set[int] = field(default_factory=set)  # where very many fit
    computed: bool = True
    mirror_unknown: bool = False


def stand_in(xyz: Array) -> Array:
    """The coordinates, with random ones for those that are missing, to judge structure by."""
    known = np.ma.masked_invalid(xyz)
    centre = known.mean(axis=0).filled(0.0)
    size = max(float(np.abs(known - centre).filled(0.0).max(initial=0)), 100.0)
    scatter = centre + size * np.random.default_rng(0).uniform(-1, 1, xyz.shape)
    return np.where(np.isnan(xyz), scatter, xyz)


def approximate(ground: Ground, flat: Network, progress: Progress) -> Start:
    points = flat.points
    rows = flat.observations.in_use()
    needed = rows.needs(len(points))
    choices = _choices(flat)
    if not np.isnan(points.xyz[needed]).any() and _given_fit(ground, needed) and not choices:
        return Start(points.xyz.copy(), computed=False)
    progress(tr("Finding start values"))
    # Where only one of east and north is fixed, the given other one is the best there is.
    held = points.fixed | points.fixed[:, [1, 0, 2]]
    seeds = np.where(held, points.xyz, np.nan)
    afloat = points.datum[:, :2].any(axis=1)
    start = Start(seeds)
    budget = _MOST_SEARCHES
    while True:
        built = _repaired(rows, start.xyz, points.xyz, afloat, progress)
        start.xyz, start.solutions = built.xyz, dict(built.ambiguous)
        start.mirror_unknown |= built.mirror_unknown
        missing = np.isnan(start.xyz) & needed
        if missing.any():
            budget = _search_figures(flat, start, built, budget, progress)
            _apply_choices(start, choices)
        if (np.isnan(start.xyz) & needed).sum() == missing.sum():
            break
    if choices:
        name = points.ids[next(iter(choices))]
        raise InputError(
            tr("--choose names {id}, which does not have that many solutions", id=name)
        )
    return start


def _given_fit(ground: Ground, needed: Array) -> bool:
    network = ground.network
    rows = network.observations
    rows = rows.take(np.flatnonzero(rows.enabled & ~rows.touches(~needed)))
    if not len(rows):
        return True
    model, state = ground.model(rows, needed & ~network.points.fixed, network.points.xyz)
    first, second = model.lines()
    apart = (model.layout.xyz(state)[first] != model.layout.xyz(state)[second]).any(axis=1)
    return bool(apart.all() and model.distortion(state).max() < _GIVEN_FIT)


def _choices(network: Network) -> dict[int, int]:
    index = {name: point for point, name in enumerate(network.points.ids)}
    choices = {}
    for text in network.settings.choose:
        name, _, number = (part.strip() for part in text.rpartition("="))
        if name not in index or not (number.isascii() and number.isdigit() and int(number) > 0):
            raise InputError(
                tr("--choose takes a point and a number, such as P7=1, not '{text}'", text=text)
            )
        choices[index[name]] = int(number) - 1
    return choices


def _apply_choices(start: Start, choices: dict[int, int]) -> None:
    for point, number in list(choices.items()):
        solutions = start.solutions.get(point, ())
        if number < len(solutions):
            start.xyz[point] = np.where(
                np.isnan(start.xyz[point]), solutions[number], start.xyz[point]
            )
            del choices[point]


def _misfits(rows: Observations, xyz: Array) -> tuple[Array, int]:
    """The rows that are grossly off, and the number of rows that cannot be computed."""
    usable = np.flatnonzero(~rows.touches(np.isnan(xyz)))
    if not len(usable):
        return usable, len(rows)
    model = NetworkModel(rows.take(usable), np.zeros(xyz.shape, dtype=bool))
    return usable[model.distortion(model.start(xyz)) > GROSS], len(rows) - len(usable)


def _repaired(
    rows: Observations, seeds: Array, hints: Array, afloat: Array, progress: Progress
) -> Construction:
    """Construct start values; if several observations clash with them, try leaving one out.

    Voting catches a blunder where enough loci meet. In a thin figure it may have been built
    upon, and then leaving it out is what makes the most others fit.
    """
    best = Construction(rows, seeds, hints, afloat)
    gross, unplaced = _misfits(rows, best.xyz)
    kept = np.ones(len(rows), dtype=bool)
    trials = min(_REPAIR_BUDGET // max(len(rows), 1), 400)
    while trials > 0 and (
        len(gross) > (~kept).sum() + 1 or best.disputed or (len(gross) and unplaced)
    ):
        progress(tr("Looking for a gross error"))
        clashing = np.append(rows.ends[:, gross[kept[gross]]].ravel(), best.disputed).astype(int)
        improved = None
        for row in _nearest_rows(rows, clashing, len(seeds), kept)[:trials]:
            trials -= 1
            without = kept & (np.arange(len(rows)) != row)
            built = Construction(rows.take(np.flatnonzero(without)), seeds, hints, afloat)
            clashes, missing = _misfits(rows, built.xyz)
            if missing <= unplaced and len(clashes) + missing < len(gross) + unplaced:
                best, gross, unplaced, improved = built, clashes, missing, without
                if len(gross) <= (~without).sum():
                    break
        if improved is None:
            break
        kept = improved
    return best


def _nearest_rows(rows: Observations, points: Array, count: int, kept: Array) -> Array:
    """Rows in the order of how few sights lie between them and the points."""
    reached = np.isin(np.arange(count), points)
    step = np.full(len(rows), np.inf)
    for number in range(60):
        touching = reached[rows.ends].any(axis=0)
        step[touching] = np.minimum(step[touching], number)
        reached[rows.ends[:, touching]] = True
    order = np.argsort(step, kind="stable")
    return order[kept[order] & np.isfinite(step[order])]


def _search_figures(
    flat: Network, start: Start, built: Construction, budget: int, progress: Progress
) -> int:
    """Search each connected figure of unplaced points that is determined in principle."""
    count = len(flat.points)
    determined = determine(flat, stand_in(start.xyz), np.zeros((count, 3), dtype=bool)).unknown
    wanted = determined & np.isnan(start.xyz)
    rows = flat.observations
    rows = rows.take(np.flatnonzero(rows.enabled & ~rows.touches(np.isnan(start.xyz) & ~wanted)))
    open_ = wanted.any(axis=1)
    first, second = rows.lines(np.ones(len(rows), dtype=bool))
    # Targets of one set hang together through its orientation, even from a known station.
    directed = np.flatnonzero((rows.set >= 0) & open_[rows.target])
    directed = directed[~np.isin(rows.set[directed], rows.set[~rows.touches(wanted)])]
    both = open_[first] & open_[second]
    tails = np.concatenate([first[both], rows.target[directed]])
    heads = np.concatenate([second[both], count + rows.set[directed]])
    label = components(tails, heads, count + rows.set.max(initial=0) + 1)[1][:count]
    names, figure = np.unique(label[open_], return_inverse=True)
    for index in members(figure, len(names)):
        own = np.flatnonzero(open_)[index]
        for points in [own] if wanted[own].sum() <= MOST_UNKNOWNS else own[:, None]:
            settled = len(points) == 1 and points[0] in start.solutions
            if budget > 0 and not (settled and not USES_HEIGHT[rows.kind].any()):
                progress(tr("Searching for start values"))
                budget -= _search_figure(rows, start, built, wanted, points)
    return budget


def _search_figure(
    rows: Observations, start: Start, built: Construction, wanted: Array, points: Array
) -> bool:
    unknown = np.zeros_like(wanted)
    unknown[points] = wanted[points]
    usable = ~rows.touches(np.isnan(start.xyz) & ~unknown)
    own = usable & rows.touches(unknown)
    if own.sum() < unknown.sum():
        return False
    orienting = usable & (rows.set >= 0) & np.isin(rows.set, rows.set[own])
    found = search(rows.take(np.flatnonzero(own | orienting)), start.xyz, unknown, built.loose)
    if len(found) > MOST_SOLUTIONS:
        start.critical.update(points.tolist())
        return True
    for point in points.tolist() if len(found) else ():
        start.solutions.pop(point, None)
        agreed = np.ptp(np.nan_to_num(found[:, point]), axis=0) < 0.05
        agreed[:2] = agreed[:2].all()
        start.xyz[point, agreed] = found[0, point, agreed]
        if not agreed.all():
            start.solutions[point] = found[:, point]
    return True
