"""Makes the layout of a report, and writes its PDF."""

from __future__ import annotations

import itertools
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qgis.core import (
    Qgis,
    QgsLayoutExporter,
    QgsPrintLayout,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt import sip

from ...core.errors import InputError
from ...core.output import Outputs
from ...core.report.layers import Layer
from ...core.text import tr
from ..layer_io import apply_style, crs_of, layer_options
from .content import Report
from .lettering import Lettering
from .maps import add_map
from .pages import Pages
from .tables import add_table


def publish(report: Report, pdf: str, project: QgsProject | None = None) -> QgsPrintLayout | None:
    """Write the PDF. With a `project`, leave the layout in it. Only for QGIS's main thread."""
    network = report.network
    with Outputs(network.inputs) as outputs:
        with outputs.draft(pdf) as draft, _apart(report) as layout:
            _export(layout, draft, pdf)
        if project is None:
            return None
        # A saved layout needs its layers in a file, and in one that no older layout uses.
        stems = _numbered(f"{Path(pdf).stem}-layers", "-")
        names = (Path(pdf).resolve().with_name(f"{stem}.gpkg") for stem in stems)
        store = next(name for name in names if not name.exists())
        if report.maps:
            with outputs.draft(store) as draft:
                draft.write_bytes(report.geopackage)
    return _keep(report, project, store)


def _numbered(name: str, separator: str) -> Iterator[str]:
    yield name
    yield from (f"{name}{separator}{number}" for number in itertools.count(2))


@contextmanager
def _apart(report: Report) -> Iterator[QgsPrintLayout]:
    """The layout in a project of its own, so that nothing in the user's bears on the PDF."""
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder, "layers.gpkg")
        store.write_bytes(report.geopackage)
        project = QgsProject()
        layout = QgsPrintLayout(project)
        try:
            _fill(layout, report, _load(report, project, store))
            yield layout
        finally:  # now, and in this thread: the garbage collector may run in any
            sip.delete(layout)
            sip.delete(project)


def _keep(report: Report, project: QgsProject, store: Path) -> QgsPrintLayout:
    manager, layout = project.layoutManager(), QgsPrintLayout(project)
    layout.setName(next(n for n in _numbered(report.title, " ") if not manager.layoutByName(n)))
    layers = _load(report, project, store)
    if layers:
        group = project.layerTreeRoot().addGroup(tr("Layout: {name}", name=layout.name()))
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        for layer in itertools.chain(*layers):
            group.addLayer(layer)
    _fill(layout, report, layers)
    manager.addLayout(layout)
    return layout


def _load(report: Report, project: QgsProject, store: Path) -> list[list[QgsVectorLayer]]:
    def load(source: Layer) -> QgsVectorLayer:
        uri = f"{store}|layername={source.name}"
        layer = QgsVectorLayer(uri, source.title, "ogr", layer_options())
        if not layer.isValid():
            raise InputError(tr("QGIS cannot open the layer '{name}'", name=source.name), uri)
        layer.setCrs(crs_of(report.network))
        apply_style(layer, source.style)
        project.addMapLayer(layer, False)
        return layer

    return [[load(source) for source in content.layers] for content in report.maps]


def _fill(layout: QgsPrintLayout, report: Report, layers: list[list[QgsVectorLayer]]) -> None:
    layout.undoStack().blockCommands(True)
    pages = Pages(layout, f"Trigpoint {report.version}")
    pages.write(report.title, Lettering(18, bold=True))
    for remark in report.remarks:
        pages.write(remark, pages.body)
    for listing in report.facts:
        add_table(pages, listing, headed=False)
    if report.warnings:
        pages.need(20)
        pages.write(tr("Warnings"), pages.heading)
        for warning in report.warnings:
            pages.write(warning, pages.small)
    for content, own in zip(report.maps, layers):
        add_map(pages, content, own)
    for listing in report.tables:
        add_table(pages, listing)
    layout.undoStack().blockCommands(False)


def _export(layout: QgsPrintLayout, draft: Path, name: str) -> None:
    draft.touch()  # QGIS would not say why it cannot write
    settings = QgsLayoutExporter.PdfExportSettings()
    settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
    settings.forceVectorOutput = True
    settings.appendGeoreference = settings.exportMetadata = False
    outcome = QgsLayoutExporter(layout).exportToPdf(str(draft), settings)
    if outcome != QgsLayoutExporter.ExportResult.Success:
        raise InputError(tr("QGIS could not export the layout"), name)
