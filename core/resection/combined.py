"""Combined resection of any number of stations whose sights share one unknown orientation.

In the frame of that orientation every sight has a known bearing u, so that two points q on it
satisfy Im(ū (q₂ - q₁)) = 0. A known point p lies at q = c p for one unknown complex number c.
All of this is linear: the stations are eliminated, and c is the null vector of what remains.
Hansen's, Marek's and Tranquillini's figures are special cases.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Sparse, diagonal
from ..solver.cholesky import Pattern
from ..solver.rank import free_motions, moves, ridged_factor

_LEAST_STRENGTH = 1e-4  # of the known points' spread: below it the figure is critical
_MOST_MISFIT = 0.02


def solve_combined(known: Array, start: Array, end: Array, unit: Array, length: Array) -> Array:
    """Positions for the points that are NaN in `known`; they stay NaN where not determined.

    Line i runs from point start[i] to end[i] along unit[i], apart from the common orientation.
    Its length is NaN where it was not measured.
    """
    new = np.isnan(known)
    failed = known.copy()
    if not new.any() or (~new).sum() < 2:
        return failed
    centre = known[~new].mean()
    size = np.abs(known[~new] - centre).max()
    if not size:
        return failed
    given = np.where(new, 0, known - centre) / size
    measured = np.flatnonzero(np.isfinite(length))
    line = np.concatenate([np.arange(len(unit)), measured])
    factor = np.concatenate([-1j * unit.conj(), unit[measured].conj()])  # Re(factor Δq) = 0 or d
    design, node = _design(new, start[line], end[line], factor, length[measured] / size)
    reach = factor * (given[end[line]] - given[start[line]])
    by_turn = np.column_stack([reach.real, -reach.imag])

    pattern = Pattern.of_design(design, diagonal(np.ones(len(line))), node)
    matrix = Sparse(design.T @ design)
    solver = ridged_factor(pattern, matrix, np.full(len(node), matrix.diagonal().max()))
    response = np.zeros((len(node), 2))
    for _ in range(3):
        response -= solver.solve(design.T @ (design @ response + by_turn))
    remainder = np.vstack([design @ response + by_turn, np.zeros((2, 2))])
    _, (strength, misfit), turns = np.linalg.svd(remainder, full_matrices=False)
    if strength < _LEAST_STRENGTH or misfit > 0.2 * strength:
        return failed

    local = given * complex(*turns[1])
    solved = response @ turns[1]
    count = 2 * new.sum()
    local[new] = solved[0:count:2] + 1j * solved[1:count:2]
    loose = moves(free_motions(pattern, design, node, np.zeros(0, dtype=int)))
    local[np.flatnonzero(new)[loose[0:count:2] | loose[1:count:2]]] = np.nan
    along = (local[end] - local[start]) * unit.conj()
    along = along[np.isfinite(along)]
    # c and -c solve the same equations; the true one has every target in front.
    ahead = np.sign(np.median(along.real)) * along if len(along) else along
    if not (ahead.real > 1e-6).all() or (np.abs(np.angle(ahead)) > _MOST_MISFIT).any():
        return failed
    return np.where(new, centre + size * local / complex(*turns[1]), known)


def _design(
    new: Array, start: Array, end: Array, factor: Array, lengths: Array
) -> tuple[Sparse, Array]:
    """Columns for the two parts of each new q, then one for the scale of the distances."""
    count = int(new.sum())
    column = 2 * (np.cumsum(new) - 1)
    rows, columns, values = [], [], []
    for points, sign in ((end, 1), (start, -1)):
        used = np.flatnonzero(new[points])
        for part, coefficient in enumerate((factor.real, -factor.imag)):
            rows.append(used)
            columns.append(column[points[used]] + part)
            values.append(sign * coefficient[used])
    node = np.repeat(np.arange(count), 2)
    if len(lengths):
        rows.append(np.arange(len(factor) - len(lengths), len(factor)))
        columns.append(np.full(len(lengths), 2 * count))
        values.append(-lengths)
        node = np.append(node, count)
    where = (np.concatenate(rows), np.concatenate(columns))
    return Sparse((np.concatenate(values), where), shape=(len(factor), len(node))), node
