"""The dock's button: reports on the open project, and opens the layout for editing."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QFileDialog

from ...core.progress import Progress
from ...core.text import tr
from .. import messages
from .content import compose
from .document import Publication
from .main_thread import in_main_thread

if TYPE_CHECKING:
    from ..workbench import Workbench


def print_report(bench: Workbench) -> None:
    project = bench.project
    start = str(Path(project.path).with_name(f"{project.name}-report.pdf"))
    name = QFileDialog.getSaveFileName(bench.window, tr("Print report"), start, "PDF (*.pdf)")[0]
    if name:
        print_to(bench, name if name.lower().endswith(".pdf") else f"{name}.pdf")


def print_to(bench: Workbench, pdf: str) -> None:
    read, magnification = bench.project.reader(), bench.adjusting.magnification

    def work(progress: Progress) -> Publication:
        progress(tr("Reading"))
        report = compose(read(), progress, magnification=magnification)
        publication = Publication(report, pdf, QgsProject.instance())
        in_main_thread(publication.steps(), progress)
        return publication

    def then(publication: Publication) -> None:
        messages.inform(bench.iface, tr("Written: {file}", file=pdf))
        layout = QgsProject.instance().layoutManager().layoutByName(publication.layout_name)
        if layout is not None:
            view = bench.iface.openLayoutDesigner(layout).view()
            view.zoomWidth()  # QGIS would fit all pages in, each too small to read
            view.verticalScrollBar().setValue(view.verticalScrollBar().minimum())

    displaced = tr("The report was stopped, because other work began.")
    bench.run(tr("Making the report"), work, then, if_displaced=displaced)
