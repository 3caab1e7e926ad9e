"""The layers that an algorithm is given, as tables."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext

from ...core.formats.project import read_project
from ...core.formats.table import Table
from ..layer_io import table_of
from ..project import project_path


def layer_sources(
    algorithm: QgsProcessingAlgorithm, values: dict[str, Any], context: QgsProcessingContext
) -> tuple[list[Table], str | None]:
    """The tables, and the CRS of the points. A project's layers bring its settings with them."""
    tables, crs, project = [], None, None
    for name in ("POINTS", "OBSERVATIONS"):
        source = algorithm.parameterAsSource(values, name, context)
        if source is None:
            continue
        tables.append(table_of(source))
        crs = crs or tables[-1].crs
        layer = algorithm.parameterAsVectorLayer(values, name, context)
        if layer is not None:
            tables[-1].name = (
                layer.source().split("|")[0] + tables[-1].name
                if layer.providerType() == "ogr"
                else tables[-1].name
            )
            path = project_path(layer)
            if path:
                wanted = (
                    ("|settings", "|correlations") if name == "OBSERVATIONS" else ("|settings",)
                )
                project = [table for table in read_project(path) if table.name.endswith(wanted)]
                crs = None if name == "POINTS" else crs
    return [*tables, *(project or [])], crs
