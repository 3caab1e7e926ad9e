"""A star station: its result by any method, with the sky and the residuals."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Callable

from qgis.PyQt.QtCore import QByteArray, Qt
from qgis.PyQt.QtGui import QPainter, QPixmap
from qgis.PyQt.QtSvg import QSvgRenderer
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QTabWidget,
    QTextBrowser,
    QWidget,
)

from ..core import api
from ..core.errors import TrigpointError
from ..core.evaluation import at_adjusted_places
from ..core.progress import Progress
from ..core.report import astro_report, page
from ..core.report.wording import method_titles
from ..core.result import AstroResult
from ..core.text import tr
from . import messages
from .adding import addition_reader
from .form import Form
from .listing_view import ListingView
from .result_layers import Drawn

if TYPE_CHECKING:
    from .workbench import Workbench

_STYLE = "td, th { padding: 1px 7px } td { text-align: right } h2 { font-size: medium }"


def _picture(svg: str) -> QPixmap:
    if not svg:
        return QPixmap()
    renderer = QSvgRenderer(QByteArray(svg.encode()))
    picture = QPixmap(renderer.viewBox().size())
    picture.fill(Qt.GlobalColor.white)
    painter = QPainter(picture)
    renderer.render(painter)
    painter.end()
    return picture


class StationDialog(Form):
    """OK puts all of the project's star stations on the map, solved by the chosen method."""

    def __init__(self, bench: Workbench, station: str) -> None:
        super().__init__(bench.window, tr("Star station {station}", station=station))
        self._bench, self._station = bench, station
        self.result_shown: AstroResult | None = None
        self.method = QComboBox()
        for name, title in method_titles().items():
            self.method.addItem(title, name)
        self.method.setCurrentIndex(self.method.findData(bench.project.blank.settings.method))
        self.fields.addRow(tr("Method"), self.method)
        self.ellipsoid = QLineEdit()
        self.ellipsoid.setPlaceholderText(tr("as the CRS says"))
        self.ellipsoid.editingFinished.connect(self._choose_ellipsoid)
        self.fields.addRow(tr("Ellipsoid for geocentric coordinates"), self.ellipsoid)
        self.summary, self.sheets, self.pointings = QTextBrowser(), QTextBrowser(), ListingView()
        self.sky, self.residuals, plots = QLabel(), QLabel(), QWidget()
        side_by_side = QHBoxLayout(plots)
        for plot in (self.sky, self.residuals):
            side_by_side.addWidget(plot)
        self.tabs = QTabWidget()
        for widget, title in (
            (self.summary, tr("Result")),
            (plots, tr("Plots")),
            (self.pointings, tr("Pointings")),
            (self.sheets, tr("Computation sheet")),
        ):
            self.tabs.addTab(widget, title)
        for browser in (self.summary, self.sheets):
            browser.document().setDefaultStyleSheet(_STYLE)
        self.body.addWidget(self.tabs)
        self.ok.setText(tr("Show on the map"))
        self.add_button(tr("Add pointings…")).clicked.connect(self._choose_file)
        self.method.currentIndexChanged.connect(self._solve)
        self.rejected.connect(bench.cancel)
        self.resize(1180, 640)
        self._solve()

    def _work(self, station: str | None) -> Callable[[Progress], AstroResult]:
        read, method = self._bench.project.reader(), self.method.currentData()
        adjusted = self._bench.adjusting.fresh
        if adjusted and adjusted.network.points.fixed[adjusted.star_stations, :2].all():
            adjusted = None  # it has moved no star station
        ellipsoid = self.ellipsoid.text().strip() or None

        def work(progress: Progress) -> AstroResult:
            network = at_adjusted_places(adjusted) if adjusted else read()
            every = network.observations
            if station is not None:
                here = network.points.ids[every.station] == station
                network = replace(
                    network, observations=replace(every, enabled=every.enabled & here)
                )
            return api.astro(network, method=method, ellipsoid=ellipsoid, progress=progress)

        return work

    def _choose_ellipsoid(self) -> None:
        if self.ellipsoid.isModified() and self.isVisible():
            self.ellipsoid.setModified(False)
            self._solve()

    def _solve(self) -> None:
        self._show(None)
        try:
            self._bench.run(self.windowTitle(), self._work(self._station), self._show, self._fail)
        except TrigpointError as error:
            self._fail(error)

    def _fail(self, error: TrigpointError) -> None:
        self.problem.setText(str(error))

    def _show(self, result: AstroResult | None) -> None:
        self.result_shown = result
        self.ok.setEnabled(result is not None)
        self.tabs.setEnabled(result is not None)
        for widget in (self.problem, self.summary, self.sheets, self.sky, self.residuals):
            widget.clear()
        if result is None:
            return
        parts = [
            *map(page.paragraph, astro_report.notes(result)),
            page.warnings(result.warnings),
            *map(page.table, astro_report.result_listings(result)),
        ]
        self.summary.setHtml("".join(parts))
        sheets = "".join(map(page.table, astro_report.sheet_listings(result)))
        self.sheets.setHtml(sheets or page.paragraph(tr("Only the classical methods have one.")))
        for plot, svg in zip((self.sky, self.residuals), astro_report.plots(result, self._station)):
            plot.setPixmap(_picture(svg))
        self.pointings.display(astro_report.residual_listing(result), result.index["observations"])

    def _choose_file(self) -> None:
        name = QFileDialog.getOpenFileName(self, tr("Add pointings…"))[0]
        if name:
            self.add_pointings(name)

    def add_pointings(self, path: str) -> None:
        try:
            self._bench.add(addition_reader(self._bench.project, [path]), self._solve, self._fail)
        except TrigpointError as error:
            self._fail(error)

    def apply(self) -> None:
        bench, solve = self._bench, self._work(None)

        def work(progress: Progress) -> tuple[AstroResult, list[Drawn]]:
            result = solve(progress)
            return result, [Drawn.of(layer, result) for layer in api.layers_of(result)]

        def then(found: tuple[AstroResult, list[Drawn]]) -> None:
            bench.results.show(*found, bench.project.points)
            for warning in found[0].warnings[:3]:
                messages.warn(bench.iface, warning)

        bench.run(self.windowTitle(), work, then)
