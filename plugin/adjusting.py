"""Adjusts the open project in the background, and shows the outcome in dock and map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable

import numpy as np
from qgis.core import QgsGeometry

from ..core.errors import TrigpointError
from ..core.evaluation import Evaluation, adjust_or_plan, with_deflections
from ..core.formats.geopackage import LINE, POINT, well_known_binary
from ..core.progress import Progress
from ..core.report import shapes
from ..core.report.layers import adjustment_layers, deflection_layers
from ..core.result import Result
from ..core.text import tr
from . import map_view, messages
from .dock import Listings
from .layer_io import geometry_of
from .result_layers import Drawn

if TYPE_CHECKING:
    from .workbench import Workbench


@dataclass
class _Outcome:
    result: Result
    drawn: list[Drawn]
    listings: Listings
    magnification: float
    revision: int


class Adjusting:
    def __init__(self, bench: Workbench) -> None:
        self._bench, self._dock = bench, bench.dock
        self.result: Result | None = None
        self.stale = False
        self._revision = 0  # counts edits, to tell whether one came while the work was running
        self.magnification: float | None = None  # once the user has chosen one
        dock = bench.dock
        dock.points.picked.connect(self._flash_point)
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

    def forget(self) -> None:
        self.result, self.stale, self.magnification = None, False, None

    def edited(self) -> None:
        self._revision += 1
        self._bench.results.fade()
        if self.result and not self.stale:
            self.stale = True
            self._dock.show_stale()

    def saved(self) -> None:
        """Saving gives new features their lasting ids, by which the tables refer to them."""
        if self.result and not self.stale and (self.result.network.observations.line < 0).any():
            self.start()

    def start(self, then: Callable[[], None] = lambda: None) -> None:
        project = self._bench.project
        try:
            read = project.reader()
        except TrigpointError as error:
            self._fail(error)
            return
        revision, chosen = self._revision, self.magnification

        def work(progress: Progress) -> _Outcome:
            progress(tr("Reading"))
            result = adjust_or_plan(read(), progress)
            measured = len(result.star_stations)
            found = with_deflections(result, progress) if measured else Evaluation(result)
            progress(tr("Drawing"))
            factor = chosen or shapes.magnification(result)
            drawn = [Drawn.of(layer, result) for layer in adjustment_layers(result, factor)]
            if found.deflected:
                drawn += [Drawn.of(layer, result) for layer in deflection_layers(found.deflected)]
            return _Outcome(result, drawn, Listings.of(result, found.warnings), factor, revision)

        def show(outcome: _Outcome) -> None:
            self._show(outcome)
            then()

        self._bench.run(tr("Adjusting {project}", project=project.name), work, show, self._fail)

    def _fail(self, error: TrigpointError) -> None:
        self._dock.show_failure(str(error))
        messages.error(self._bench.iface, error)

    def _show(self, outcome: _Outcome) -> None:
        bench, first = self._bench, self.result is None
        self.result, self.stale = outcome.result, False
        bench.results.show(
            outcome.result, outcome.drawn, bench.project.group(), bench.project.points
        )
        self._dock.show_result(outcome.result, outcome.listings, outcome.magnification)
        if outcome.revision != self._revision:
            self.edited()
        placed = bench.results.layer("adjusted_points")
        if first and bench.may_zoom and placed is not None:
            map_view.turn_north_up(bench.iface, outcome.result.network, placed)
            map_view.zoom_to(bench.iface.mapCanvas(), placed, bench.results.layer("arrows"))

    def _rescale(self, factor: float) -> None:
        bench, self.magnification = self._bench, factor
        ellipses = [
            layer
            for layer in adjustment_layers(self._shown, factor)
            if "magnification" in layer.shapes.columns
        ]
        drawn = [Drawn.of(layer, self._shown) for layer in ellipses]
        bench.results.show(self._shown, drawn, bench.project.group(), bench.project.points)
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

    def _switch(self, rows: list[int], enabled: bool) -> None:
        try:
            self._bench.editor.switch(self._shown.network.observations.line[rows].tolist(), enabled)
        except TrigpointError as error:
            messages.error(self._bench.iface, error)
        else:
            self.start()
