"""The steps of an adjustment, in order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..errors import AdjustmentError, InputError
from ..model.network_model import NetworkModel
from ..network import Network
from ..progress import Progress, silent
from ..result import Result
from ..solver.blunders import GROSS, reweight, snoop
from ..solver.cholesky import SingularError
from ..solver.fitting import Fit, Fitter
from ..solver.iteration import NoConvergenceError
from ..solver.weights import weight_matrix
from ..text import listing, tr
from .approximation import Start, approximate
from .geometry_checks import weak_points
from .ground import Ground, ground_of
from .marks import Marks
from .outcome import Outcome, build_result
from .precision import Precision
from .preparation import check_usable, simulated, with_datum
from .reasons import dangers
from .selection import Selection, select
from .variance import balance, groups_of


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
    if planned:
        network = simulated(ground_of(network, []))
    marks = Marks.of(network)
    return marks.removed_from(_solve(marks.placed(), progress, planned))


def _solve(network: Network, progress: Progress, planned: bool) -> Result:
    warnings = list(network.warnings)
    ground = ground_of(network, warnings)
    flat = ground.flatten(network)
    start = approximate(ground, flat, progress)
    banned = np.zeros((len(network.points), 3), dtype=bool)
    said = len(warnings)
    while True:
        progress(tr("Checking the geometry"))
        del warnings[said:]
        selection = select(ground, flat, start, banned)
        attempt = _Attempt.set_up(ground, start, selection, progress)
        try:
            outcome = attempt.solve()
            doubtful = weak_points(outcome.precision)
        except (NoConvergenceError, SingularError) as error:
            outcome, failure = None, attempt.explain(error)
            doubtful = np.flatnonzero(selection.found.unknown[:, 0])
        # A station on the danger circle shows only now if its start value was off the circle.
        rows = flat.observations.take(np.flatnonzero(selection.used))
        fixed = np.where(network.points.fixed, selection.known, np.nan)
        judged = {
            **dangers(rows, selection.known, doubtful[:1000]),
            **dangers(rows, fixed, doubtful[:1000]),
        }
        doomed = [station for station, danger in judged.items() if danger.on_circle]
        if doomed:
            banned[doomed, :2] = True
        elif outcome is None:
            raise AdjustmentError(failure)
        else:
            return build_result(network, start, selection, outcome, warnings, planned)


@dataclass
class _Attempt:
    ground: Ground
    active: Network  # with only the observations that are used
    fitter: Fitter
    state: Array
    gross: Array  # the rows that are grossly off at the start

    @classmethod
    def set_up(
        cls, ground: Ground, start: Start, selection: Selection, progress: Progress
    ) -> _Attempt:
        network, found = ground.network, selection.found
        active = network.keep(np.flatnonzero(selection.used))
        xyz = np.where(network.points.fixed, network.points.xyz, ground.unflatten(selection.known))
        model, state = ground.model(active.observations, found.unknown, xyz)
        model.datum = found.datum
        ground.prepare(model, state)
        pattern = found.pattern
        if pattern is None or type(model) is not NetworkModel:
            weight = weight_matrix(active.observations.sd, active.correlation)
            pattern = model.pattern(state, model.linearise(state)[1], weight)
        gross = (
            np.flatnonzero(model.distortion(state) > GROSS) if start.computed else np.zeros(0, int)
        )
        return cls(
            ground, active, Fitter(model, pattern, active.correlation, progress), state, gross
        )

    def solve(self) -> Outcome:
        active, warnings = self.active, self.ground.warnings
        stated = active.observations.sd
        fit, rivals = self._fit(self.state, stated)
        if self.ground.refresh(self.fitter.model, fit.solution.state):
            fit = fit.again()
        if active.settings.variance_components:
            group = groups_of(active)[1]
            fit, settled = balance(fit, group, stated)
            if active.settings.snoop or active.settings.robust:  # judge again with fair weights
                fit, rivals = self._fit(fit.solution.state, fit.sd)
                fit, settled = balance(fit, group, stated)
            if not settled:
                warnings.append(tr("The variance components did not settle; they are rough."))
        return Outcome(active, fit, Precision(active, fit), rivals, self.gross)

    def _fit(self, state: Array, sd: Array) -> tuple[Fit, dict[int, list[int]]]:
        settings = self.active.settings
        if settings.snoop:
            snooped = snoop(self.fitter, state, sd, settings.confidence)
            return snooped.fit, snooped.rivals
        if not settings.robust:
            return self.fitter.fit(state, sd), {}
        fit, settled = reweight(self.fitter, state, sd)
        if not settled:
            self.ground.warnings.append(tr("The robust weights did not settle; try --snoop."))
        return fit, {}

    def explain(self, error: NoConvergenceError | SingularError) -> str:
        ids, owner = self.active.points.ids, self.fitter.model.owner()
        if isinstance(error, SingularError):
            return tr(
                "The equations cannot be solved at point {id}: the geometry there is too weak, "
                "or the standard deviations differ by too many orders of magnitude.",
                id=ids[owner[error.unknown]],
            )
        restless = np.where(self.fitter.model.is_coordinate, error.restless, 0.0)
        worst = np.argsort(-restless)[: max(int((restless > restless.max() / 10).sum()), 1)]
        points = listing(dict.fromkeys(ids[owner[worst]]))
        if error.oscillating:
            message = tr(
                "The adjustment does not converge: the iterations oscillate at {points}.",
                points=points,
            )
        else:
            message = tr("The adjustment does not converge: {points} keep moving.", points=points)
        if not len(self.gross):
            return message + " " + tr("Their observations contradict each other or cut too flatly.")
        suspects = listing((self.active.describe(row) for row in self.gross), 3)
        return (
            message + " " + tr("Grossly off: {rows}. Correct this, or try --snoop.", rows=suspects)
        )
