"""Pointing the map at things."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject, QgsRectangle, QgsVectorLayer
from qgis.gui import QgsMapCanvas

from ..core.network import Network
from .layer_io import crs_of


def turn_north_up(canvas: QgsMapCanvas, network: Network, layer: QgsVectorLayer) -> None:
    """QGIS draws a CRS with south and west axes mirrored, so such a map gets another."""
    chart, project = network.chart, QgsProject.instance()
    own = crs_of(network)
    if chart is None or (project.crs().isValid() and (chart.is_north_up or project.crs() != own)):
        return
    middle = layer.extent().center()
    if chart.is_north_up:
        project.setCrs(own)
    elif layer.featureCount() and np.isfinite([middle.x(), middle.y()]).all():
        project.setCrs(QgsCoordinateReferenceSystem.fromWkt(chart.north_up_wkt(*chart.from_map(middle.x(), middle.y()))))
    canvas.setDestinationCrs(project.crs())


def zoom_to(canvas: QgsMapCanvas, layer: QgsVectorLayer) -> None:
    extent = layer.extent()
    if not extent.isNull() and extent.isFinite() and max(extent.width(), extent.height()) > 0:
        extent = canvas.mapSettings().layerExtentToOutputExtent(layer, extent)
        canvas.setExtent(extent.buffered(0.12 * max(extent.width(), extent.height())))
        canvas.refresh()


def flash(canvas: QgsMapCanvas, geometry: QgsGeometry, layer: QgsVectorLayer) -> None:
    """Bring it into view if it is not, and make it blink."""
    if geometry.isNull():
        return
    box: QgsRectangle = canvas.mapSettings().layerExtentToOutputExtent(layer, geometry.boundingBox())
    if not canvas.extent().contains(box.center()):
        canvas.setCenter(box.center())
        canvas.refresh()
    canvas.flashGeometries([geometry], layer.crs())
