"""The layers that show the last adjustment. They live in memory and never touch the project."""

from __future__ import annotations

from dataclasses import dataclass

from qgis.core import QgsFeature, QgsLayerTreeGroup, QgsProject, QgsVectorLayer

from ..core.report.layers import Layer
from ..core.result import Result
from ..core.styles.catalogue import XI_AND_ETA
from ..core.text import tr
from .layer_io import apply_style, crs_of, features_of, memory_layer

_MARK = "trigpoint/result"  # a custom property, which names the layer's role
_FADED = 0.3
_HIDDEN_AT_FIRST = ("relative_ellipses",)
# A point's name stands once: by the project's own layer, if the point has a position there.
_LABELS = {"adjusted_points": 'if("had_position", NULL, "id")', "stations": f"trim({XI_AND_ETA})"}


@dataclass
class Drawn:
    """A layer with its features made, which is the slow part."""

    layer: Layer
    features: list[QgsFeature]

    @classmethod
    def of(cls, layer: Layer, result: Result) -> Drawn:
        return cls(layer, features_of(layer, result.network))


class ResultLayers:
    def __init__(self) -> None:
        self._titles: dict[str, str] = {}

    def all(self) -> dict[str, QgsVectorLayer]:
        layers = QgsProject.instance().mapLayers().values()
        return {
            layer.customProperty(_MARK): layer for layer in layers if layer.customProperty(_MARK)
        }

    def layer(self, name: str) -> QgsVectorLayer | None:
        return self.all().get(name)

    def show(
        self, result: Result, drawn: list[Drawn], group: QgsLayerTreeGroup, above: QgsVectorLayer
    ) -> None:
        """Refill the layers that are there, so that the user's changes to them stay."""
        for one in drawn:
            name, layer = one.layer.name, self.layer(one.layer.name)
            position = next(
                (
                    at
                    for at, node in enumerate(group.children())
                    if node is group.findLayer(above.id())
                ),
                0,
            )
            if layer is not None and layer.fields().names() != list(one.layer.shapes.columns):
                QgsProject.instance().removeMapLayer(layer.id())
                layer, position = None, min(position, len(group.children()))
            if layer is None:
                layer = self._add(one.layer, result, group, position)
            elif "magnification" in one.layer.shapes.columns:
                self._relabel(layer, one.layer)
            layer.dataProvider().truncate()
            layer.dataProvider().addFeatures(one.features)
            layer.updateExtents()
            layer.setName(one.layer.title)
            layer.setOpacity(1.0)
            layer.triggerRepaint()
            self._titles[name] = one.layer.title

    def _add(
        self, source: Layer, result: Result, group: QgsLayerTreeGroup, position: int
    ) -> QgsVectorLayer:
        layer = memory_layer(source, crs_of(result.network))
        apply_style(layer, source.style)
        if source.name in _LABELS:
            labels = layer.labeling().settings()
            labels.fieldName = _LABELS[source.name]
            layer.labeling().setSettings(labels)
        layer.setReadOnly(True)
        layer.setCustomProperty(_MARK, source.name)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)  # adjusting makes it again
        QgsProject.instance().addMapLayer(layer, False)
        node = group.insertLayer(position, layer)
        node.setItemVisibilityChecked(source.name not in _HIDDEN_AT_FIRST)
        node.setExpanded(source.name in ("ellipses", "residuals"))
        return layer

    @staticmethod
    def _relabel(layer: QgsVectorLayer, source: Layer) -> None:
        """The legend states the magnification."""
        fresh = memory_layer(source, layer.crs())
        apply_style(fresh, source.style)
        if layer.renderer().type() == "RuleRenderer":
            renderer = layer.renderer().clone()
            for rule in renderer.rootRule().children()[:1]:
                rule.setLabel(fresh.renderer().rootRule().children()[0].label())
            layer.setRenderer(renderer)

    def fade(self) -> None:
        """Mark them all as stale."""
        for name, layer in self.all().items():
            if layer.opacity() != _FADED:
                layer.setName(tr("{title} (stale)", title=self._titles.get(name, layer.name())))
                layer.setOpacity(_FADED)
                layer.triggerRepaint()

    def remove(self) -> None:
        QgsProject.instance().removeMapLayers([layer.id() for layer in self.all().values()])
