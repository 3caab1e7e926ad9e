"""The dock's button: reports on the open project, and opens the layout for editing."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog
from qgis.utils import OverrideCursor

from ...core import api
from ...core.errors import TrigpointError
from ...core.formats.project import project_tables
from ...core.progress import Progress
from ...core.text import tr
from .. import messages
from .content import Report, compose
from .document import publish

if TYPE_CHECKING:
    from ..workbench import Workbench


def print_report(bench: Workbench) -> None:
    project = bench.project
    start = str(Path(project.path).with_name(f"{project.name}-report.pdf"))
    name = QFileDialog.getSaveFileName(bench.window, tr("Print report"), start, "PDF (*.pdf)")[0]
    if name:
        print_to(bench, name if name.lower().endswith(".pdf") else f"{name}.pdf")


def print_to(bench: Workbench, pdf: str) -> None:
    path, rows = bench.project.path, bench.project.snapshot()
    magnification = bench.dock.scale.factor.value() if bench.adjusting.result else None

    def work(progress: Progress) -> Report:
        progress(tr("Reading"))
        return compose(api.read(*project_tables(path, rows)), progress, "", magnification)

    def then(report: Report) -> None:
        try:
            with OverrideCursor(Qt.CursorShape.WaitCursor):
                layout = publish(report, pdf, QgsProject.instance())
        except TrigpointError as error:
            messages.error(bench.iface, error)
        else:
            messages.inform(bench.iface, tr("Written: {file}", file=pdf))
            bench.iface.openLayoutDesigner(layout)

    bench.run(tr("Making the report"), work, then)
