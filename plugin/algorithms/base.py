"""What the algorithms share: their inputs, their thread, and their styled outputs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterCrs,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingUtils,
)

from ...core.errors import TrigpointError
from ...core.formats.options import titles as reading_titles
from ...core.progress import Progress
from ...core.settings import FLAGS, OF_THE_SKY, titles
from ...core.text import tr
from ..background import CancelledError, cancellable, in_own_thread
from ..requirements import what_is_missing
from .parameters import Kinds, advanced, choice, flag, table, text

if TYPE_CHECKING:
    from ...core.formats.loading import Source
    from ...core.network import Network

Values = dict[str, Any]
_ANGLES = ["header", "deg", "gon", "dms"]


class Algorithm(QgsProcessingAlgorithm):
    """Subclasses declare parameters and implement `execute`."""

    stores_styles = True

    def __init__(self) -> None:
        super().__init__()
        self._settings: list[str] = []
        self.styles: dict[str, str] = {}
        self._outputs: Values = {}

    def createInstance(self) -> Algorithm:
        return type(self)()

    def canExecute(self) -> tuple[bool, str]:
        missing = what_is_missing()
        return not missing, missing

    def execute(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        raise NotImplementedError

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        if what_is_missing():
            raise QgsProcessingException(what_is_missing())
        try:
            self._outputs = self.execute(values, context, feedback)
        except CancelledError:
            return {}
        except TrigpointError as error:
            raise QgsProcessingException(str(error)) from None
        return self._outputs

    def compute(self, work: Callable[[Progress], Any], feedback: QgsProcessingFeedback) -> Any:
        return in_own_thread(work, self.progress(feedback))

    @staticmethod
    def progress(feedback: QgsProcessingFeedback) -> Progress:
        return cancellable(feedback.setProgressText, feedback.isCanceled)

    def add_inputs(self) -> None:
        add = self.addParameter
        add(
            QgsProcessingParameterMultipleLayers(
                "INPUT",
                tr("Input files"),
                Kinds.TypeFile,
                optional=True,
            )
        )
        add(table("POINTS", tr("Layer of points")))
        add(table("OBSERVATIONS", tr("Layer of observations")))
        add(QgsProcessingParameterCrs("CRS", tr("CRS, if the input names none"), optional=True))
        self.add_angles()
        for name, title in reading_titles().items():
            add(advanced(text(name.upper(), title)))
        add(advanced(flag("REDUCE", tr("Average faces and rounds in tables too"))))

    def add_angles(self) -> None:
        self.addParameter(choice("ANGLES", tr("Angles in (header: as each header says)"), _ANGLES))

    def angles(self, values: Values, context: QgsProcessingContext) -> str | None:
        chosen = self.parameterAsEnumString(values, "ANGLES", context)
        return None if chosen == _ANGLES[0] else chosen

    def add_settings(self, *names: str, rare: tuple[str, ...] = ()) -> None:
        """Each is named as the setting, in capitals. Left unset, it is as the input has it."""
        for name in (*names, *rare):
            parameter = (flag if name in FLAGS else text)(name.upper(), titles()[name])
            self.addParameter(advanced(parameter) if name in rare else parameter)
            self._settings.append(name)

    def add_adjustment_settings(self) -> None:
        self.add_settings(
            "plane", "snoop", "free",
            rare=(
                "robust", "variance_components", "a_priori", "check_control", "datum_points",
                "choose", "confidence", "refraction", "geoid", "geoid_crs", "deflections",
                *OF_THE_SKY,
            ),
        )  # fmt: skip

    def settings(self, values: Values, context: QgsProcessingContext) -> Values:
        found = {}
        for name in self._settings:
            read = self.parameterAsBoolean if name in FLAGS else self.parameterAsString
            found[name] = read(values, name.upper(), context) or None
        return found

    def reader(self, values: Values, context: QgsProcessingContext) -> Callable[[], Network]:
        """Gathers the layers now. The function that it returns is for the core's thread."""
        from ...core import api
        from ..layer_io import crs_definition
        from .inputs import layer_sources

        sources: list[Source] = [f for f in self.parameterAsFileList(values, "INPUT", context) if f]
        tables, layer_crs = layer_sources(self, values, context)
        if not sources and not tables:
            raise TrigpointError(tr("Give files, or layers of points and observations."))
        options = {
            "crs": crs_definition(self.parameterAsCrs(values, "CRS", context)) or layer_crs,
            "angles": self.angles(values, context),
            "reduce": self.parameterAsBoolean(values, "REDUCE", context) or None,
            **{
                name: self.parameterAsString(values, name.upper(), context) or None
                for name in reading_titles()
            },
        }
        settings = self.settings(values, context)
        return lambda: api.with_settings(api.read(*sources, *tables, **options), settings)

    def postProcessAlgorithm(
        self, context: QgsProcessingContext, _feedback: QgsProcessingFeedback
    ) -> Values:
        """Style the outputs. A file keeps its style, so it has it when opened later."""
        from ..layer_io import apply_style

        for destination, style in self.styles.items():
            layer = QgsProcessingUtils.mapLayerFromString(destination, context)
            if layer is None:
                continue
            apply_style(layer, style)
            if not self.stores_styles:
                continue
            if layer.dataProvider().storageType() == "GPKG":
                layer.saveStyleToDatabase(layer.name(), "", True, "")
            elif layer.providerType() == "ogr":
                Path(layer.source().split("|")[0]).with_suffix(".qml").write_text(
                    style, encoding="utf-8"
                )
        return self._outputs
