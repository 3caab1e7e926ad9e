"""Writes the dock's result to a file."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog

from ..core import api
from ..core.text import tr
from . import messages

if TYPE_CHECKING:
    from .workbench import Workbench


def export(bench: Workbench) -> None:
    result = bench.adjusting.result
    if result is None or bench.adjusting.stale:
        messages.warn(bench.iface, tr("Adjust the network first."))
        return
    kinds = {
        tr("Report (*.html)"): ("report", ".html"),
        tr("Layers (*.gpkg)"): ("layers", ".gpkg"),
        "JSON (*.json)": ("json", ".json"),
        "gama-local (*.gkf)": ("gama", ".gkf"),
        **{
            tr("Coordinates (*{suffix})", suffix=suffix): ("coordinates", suffix)
            for suffix in (".csv", ".dxf", ".gsi", ".sdr")
        },
    }
    start = str(Path(bench.project.path).with_name(f"{bench.project.name}-result.html"))
    name, chosen = QFileDialog.getSaveFileName(
        bench.window, tr("Export the result"), start, ";;".join(kinds)
    )
    if not name:
        return
    kind, suffix = next(
        (pair for pair in kinds.values() if name.lower().endswith(pair[1])), kinds[chosen]
    )
    path = name if name.lower().endswith(suffix) else name + suffix

    def then(_nothing: None) -> None:
        messages.inform(bench.iface, tr("Written: {file}", file=path))
        if kind == "report":
            QDesktopServices.openUrl(QUrl.fromLocalFile(path))

    bench.run(tr("Writing"), lambda _progress: api.write(result, **{kind: path}), then)
