"""The dock: Adjust, the verdict, and the tables. It only shows; the workbench acts."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from qgis.gui import QgsDockWidget, QgsMapCanvas
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QTabWidget,
    QToolBar,
    QVBoxLayout,
    QWidget,
)

from ..core.arrays import Array
from ..core.report import presentation
from ..core.report.listing import Listing
from ..core.report.wording import summary_facts, verdict
from ..core.result import Result
from ..core.text import tr
from .ellipse_scale import EllipseScale
from .icons import icon
from .listing_view import ListingView
from .messages import plain_label

_MOST_ROWS = 50_000
_BANNER = "padding: 6px; color: #1c2530; background: {}; border-left: 4px solid {}"
_GOOD, _BAD, _NEUTRAL = (
    _BANNER.format(*pair)
    for pair in (("#e8f5ee", "#0a7d4f"), ("#fff4e5", "#e67e00"), ("#eceff2", "#8c96a0"))
)


@dataclass
class Listings:
    """Each table with the index of the point or observation behind each of its rows."""

    points: tuple[Listing, Array]
    residuals: tuple[Listing, Array]
    unused: tuple[Listing, Array]
    warnings: list[str]

    @classmethod
    def of(cls, result: Result, warnings: list[str]) -> Listings:
        table = result.tables["observations"]
        size = np.abs(np.nan_to_num(table["normalised_residual"]))
        worst = np.argsort(-size, kind="stable")[:_MOST_ROWS]
        residuals = presentation.observation_listing(result, worst, brief=True)
        cells = residuals.columns
        front = [*list(cells)[: residuals.text_columns], "w", "v", tr("σ, v in"), "r"]
        residuals.columns = {**{key: cells[key] for key in front if key in cells}, **cells}
        residuals.columns.pop(tr("Line"), None)
        return cls(
            (
                presentation.point_listing(result, _MOST_ROWS),
                result.index["points"][presentation.point_order(result)],
            ),
            (residuals, result.index["observations"][worst]),
            (presentation.unused_listing(result, _MOST_ROWS), result.index["unused"]),
            warnings,
        )


class Dock(QgsDockWidget):
    def __init__(self, parent: QWidget, canvas: QgsMapCanvas) -> None:
        super().__init__("Trigpoint", parent)
        self.setObjectName("TrigpointDock")
        self.toolbar = QToolBar()
        self.toolbar.setIconSize(QSize(20, 20))
        self.adjust = QPushButton(icon("adjust"), tr("Adjust"))
        self.progress, self.cancel = QProgressBar(), QPushButton(tr("Cancel"))
        self.verdict = plain_label()
        self.points, self.residuals, self.unused = ListingView(), ListingView(), ListingView()
        self.switch_off = QPushButton(tr("Switch off and adjust again"))
        self.switch_on = QPushButton(tr("Switch on and adjust again"))
        self.summary = QPlainTextEdit()
        self.summary.setReadOnly(True)
        self.scale = EllipseScale(canvas)
        self.tabs = QTabWidget()
        self.tabs.addTab(self.points, tr("Points"))
        self.tabs.addTab(_with_button(self.residuals, self.switch_off), tr("Residuals"))
        self.tabs.addTab(_with_button(self.unused, self.switch_on), tr("Not used"))
        self.tabs.addTab(self.summary, tr("Summary"))
        running = QHBoxLayout()
        for widget, stretch in ((self.adjust, 1), (self.progress, 3), (self.cancel, 0)):
            running.addWidget(widget, stretch)
        self.setWidget(QWidget())
        layout = QVBoxLayout(self.widget())
        layout.setContentsMargins(4, 0, 4, 4)
        layout.addWidget(self.toolbar)
        layout.addLayout(running)
        layout.addWidget(self.verdict)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.scale)
        self.show_running(False)
        self.show_project(None)

    def show_project(self, name: str | None) -> None:
        self.setWindowTitle(f"Trigpoint: {name}" if name else "Trigpoint")
        self.adjust.setEnabled(bool(name))
        self.scale.setEnabled(False)
        self.summary.clear()
        self.tabs.setTabText(3, tr("Summary"))
        for view in (self.points, self.residuals, self.unused):
            view.display(Listing("", {}), ())
        self._say(
            tr("Not adjusted yet.")
            if name
            else tr("Start a project or open one, with the buttons above."),
            _NEUTRAL,
        )

    def show_running(self, running: bool) -> None:
        self.progress.setValue(0)
        self.progress.setVisible(running)
        self.cancel.setVisible(running)

    def show_result(self, result: Result, listings: Listings, magnification: float) -> None:
        self.points.display(*listings.points)
        self.residuals.display(*listings.residuals)
        self.unused.display(*listings.unused)
        facts = "\n".join(f"{label}: {value}" for label, value in summary_facts(result))
        self.summary.setPlainText("\n\n".join([*listings.warnings, facts]))
        count = len(listings.warnings)
        self.tabs.setTabText(3, tr("Warnings ({count})", count=count) if count else tr("Summary"))
        self.scale.setEnabled(True)
        self.scale.display(magnification)
        good, text = verdict(result)
        self._say(text, _GOOD if good else _BAD)
        if result.tables["observations"]["suspect"].any():
            self.tabs.setCurrentIndex(1)

    def show_stale(self) -> None:
        self._say(
            tr("The network has changed, and these results are stale. Press Adjust."), _NEUTRAL
        )

    def show_failure(self, message: str) -> None:
        self._say(message, _BAD)

    def _say(self, text: str, style: str) -> None:
        self.verdict.setText(text)
        self.verdict.setStyleSheet(style)


def _with_button(view: ListingView, button: QPushButton) -> QWidget:
    page = QWidget()
    layout = QVBoxLayout(page)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.addWidget(view)
    layout.addWidget(button)
    view.selection_changed.connect(lambda: button.setEnabled(bool(view.selected_keys())))
    return page
