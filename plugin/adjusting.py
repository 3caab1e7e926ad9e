"""Adjusts the open project in the background, and shows the outcome in dock and map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

import numpy as np
from qgis.core import QgsGeometry, QgsPointXY

from ..core.errors import AdjustmentError, TrigpointError
from ..core.evaluation import Evaluation, adjust_or_plan, with_deflections, without_adjusting
from ..core.formats.geopackage import LINE, POINT, well_known_binary
from ..core.network import Network
from ..core.progress import Progress
from ..core.report import shapes
from ..core.report.layers import adjustment_layers, astro_layers, deflection_layers
from ..core.result import Result
from ..core.settings import METHODS
from ..core.text import tr
from . import map_view, messages
from .dock import Content
from .layer_io import geometry_of
from .project import Place
from .remedy import Remedy
from .result_layers import Drawn

if TYPE_CHECKING:
    from .workbench import Workbench


@dataclass
class _Outcome:
    result: Result
    drawn: list[Drawn]
    content: Content
    magnification: float | None
    remedies: list[Remedy]
    revision: int


@dataclass
class _Failure:
    """No result, but a cause."""

    error: AdjustmentError
    remedies: list[Remedy]
    revision: int


def _evaluate(network: Network, progress: Progress) -> Evaluation:
    """Stars by least squares are adjusted even on their own, which lists their residuals."""
    adjusting_stars = (
        network.has_sky and network.on_ellipsoid and network.settings.method == METHODS[0]
    )
    found = None if adjusting_stars else without_adjusting(network, progress)
    if found:
        return found
    result = adjust_or_plan(network, progress)
    return with_deflections(result, progress) if len(result.star_stations) else Evaluation(result)


class Adjusting:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._dock = bench, bench.dock
        self.result: Result | None = None
        self.stale = False
        self._revision = 0  # counts edits, to tell whether one came while the work was running
        self.magnification: float | None = None  # once the user has chosen one
        dock = bench.dock
        dock.points.picked.connect(self._flash_point)
        for view in (dock.set_ups, dock.control):
            view.picked.connect(lambda point: self._flash_point(point) if point >= 0 else None)
        dock.causes.chosen.connect(self._apply)
        dock.points.opened.connect(
            lambda point: bench.edit_point(self._shown.network.points.ids[point])
        )
        for view, button, enabled in (
            (dock.residuals, dock.switch_off, False),
            (dock.unused, dock.switch_on, True),
        ):
            view.picked.connect(self._flash_observation)
            button.clicked.connect(
                lambda _checked, v=view, e=enabled: self._switch(v.selected_keys(), e)
            )
        dock.scale.changed.connect(self._rescale)

    @property
    def _shown(self) -> Result:
        assert self.result
        return self.result

    @property
    def fresh(self) -> Result | None:
        """The adjustment of the network as it stands, if there is one."""
        result = self.result
        return (
            result
            if type(result) is Result and not (self.stale or result.summary["planned"])
            else None
        )

    def place_of(self, name: str) -> Place | None:
        """Where that adjustment puts a point."""
        result = self.fresh
        if result is None:
            return None
        xyz = result.xyz[result.network.points.ids == name]
        if not len(xyz) or np.isnan(xyz[0, 0]):
            return None
        height = float(xyz[0, 2]) if np.isfinite(xyz[0, 2]) else None
        return Place(QgsPointXY(*result.network.on_map(xyz[0, :2]).tolist()), height)

    def forget(self) -> None:
        self.result, self.stale, self.magnification = None, False, None

    def edited(self) -> None:
        self._revision += 1
        self._dock.causes.display([])
        self._bench.results.fade()
        if self.result and not self.stale:
            self.stale = True
            self._dock.show_stale()

    def saved(self) -> None:
        """Saving gives new features their lasting ids, by which the tables refer to them."""
        networks = [self.result.network] if self.result and not self.stale else []
        networks += [remedy.cause.network for remedy in self._dock.causes.remedies]
        if any((network.observations.line < 0).any() for network in networks):
            self.start()

    def start(self, then: Callable[[], None] = lambda: None) -> None:
        project = self._bench.project
        try:
            read = project.reader()
        except TrigpointError as error:
            self._fail(error)
            return
        revision, chosen = self._revision, self.magnification

        def work(progress: Progress) -> _Outcome | _Failure:
            progress(tr("Reading"))
            try:
                found = _evaluate(read(), progress)
            except AdjustmentError as error:
                if not error.diagnosed:
                    raise
                return _Failure(error, list(map(Remedy.of, error.diagnosed)), revision)
            progress(tr("Drawing"))
            result, layers, factor = found.results[0], [], None
            if found.adjusted:
                factor = chosen or shapes.magnification(result)
                layers = adjustment_layers(result, factor)
            if found.stars and result.network.chart and found.stars.tables["comparison"]:
                layers += astro_layers(found.stars, found.deflected)
            elif found.deflected:
                layers += deflection_layers(found.deflected)
            drawn = [Drawn.of(layer, result) for layer in layers]
            remedies = list(map(Remedy.of, result.causes))
            return _Outcome(result, drawn, Content.of(found), factor, remedies, revision)

        def show(outcome: _Outcome | _Failure) -> None:
            if isinstance(outcome, _Failure):
                self._fail(outcome.error)
            else:
                self._show(outcome)
                then()
            if outcome.revision == self._revision:
                self._dock.causes.display(outcome.remedies, project.crs)

        self._bench.run(tr("Adjusting {project}", project=project.name), work, show, self._fail)

    def _fail(self, error: TrigpointError) -> None:
        self._dock.causes.display([])
        self._dock.show_failure(str(error), self.stale)
        messages.error(self._bench.iface, error)

    def _show(self, outcome: _Outcome) -> None:
        bench, first = self._bench, self.result is None
        self.result, self.stale = outcome.result, False
        bench.results.show(outcome.result, outcome.drawn, bench.project.points)
        self._dock.show_result(outcome.content, outcome.magnification)
        if outcome.revision != self._revision:
            self.edited()
        placed = bench.results.layer(outcome.drawn[0].layer.name) if outcome.drawn else None
        if first and bench.may_zoom and placed is not None:
            map_view.turn_north_up(bench.iface, outcome.result.network, placed)
            beyond = map(bench.results.layer, ("arrows", "tip_ellipses"))
            map_view.zoom_to(bench.iface.mapCanvas(), placed, *beyond)

    def _rescale(self, factor: float) -> None:
        bench, self.magnification = self._bench, factor
        ellipses = [
            layer
            for layer in adjustment_layers(self._shown, factor)
            if "magnification" in layer.shapes.columns
        ]
        drawn = [Drawn.of(layer, self._shown) for layer in ellipses]
        bench.results.show(self._shown, drawn, bench.project.points)
        if self.stale:
            bench.results.fade()

    def _geometry(self, kind: str, vertices: np.ndarray) -> QgsGeometry:
        return geometry_of(well_known_binary(kind, self._shown.network.on_map(vertices))[0])

    def _flash_point(self, point: int) -> None:
        geometry = self._geometry(POINT, self._shown.positions[[point], None])
        map_view.flash(self._bench.iface.mapCanvas(), geometry, self._bench.project.points)

    def _flash_observation(self, index: int) -> None:
        row = self._shown.network.observations.take(np.array([index]))
        if row.station[0] == row.target[0]:
            self._flash_point(int(row.station[0]))
            return
        geometry = self._geometry(LINE, row.sight_lines(self._shown.positions))
        map_view.flash(self._bench.iface.mapCanvas(), geometry, self._bench.project.points)

    def _apply(self, remedy: Remedy) -> None:
        try:
            remedy.apply(self._bench.editor)
        except TrigpointError as error:
            messages.error(self._bench.iface, error)
        else:
            self.start()

    def _switch(self, rows: list[int], enabled: bool) -> None:
        try:
            self._bench.editor.switch(self._shown.network.observations.line[rows].tolist(), enabled)
        except TrigpointError as error:
            messages.error(self._bench.iface, error)
        else:
            self.start()
