"""What the algorithms share: their inputs, their thread, and their styled outputs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable

from qgis.core import (
    QgsFeatureSink,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ...core.errors import TrigpointError
from ...core.formats.options import titles as reading_titles
from ...core.progress import Progress
from ...core.settings import METHODS
from ...core.text import tr
from ..background import CancelledError, in_own_thread
from ..requirements import what_is_missing

if TYPE_CHECKING:
    from ...core.formats.loading import Source
    from ...core.network import Network
    from ...core.report.layers import Layer
    from ...core.result import Result

Values = dict[str, Any]
Kinds = QgsProcessing.SourceType
_ANGLES = ["header", "deg", "gon", "dms"]
_SINK_KINDS = {
    "Point": Kinds.TypeVectorPoint,
    "LineString": Kinds.TypeVectorLine,
    "Polygon": Kinds.TypeVectorPolygon,
}


def advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


class Algorithm(QgsProcessingAlgorithm):
    """Subclasses declare parameters and implement `execute`."""

    stores_styles = True

    def __init__(self) -> None:
        super().__init__()
        self._sinks: dict[str, str] = {}  # the parameter for each of the core's layers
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
        return in_own_thread(work, feedback.setProgressText, feedback.isCanceled)

    def add_inputs(self) -> None:
        add = self.addParameter
        add(
            QgsProcessingParameterMultipleLayers(
                "INPUT",
                tr("Files: tables, instrument files, gama-local XML, DNA or a project"),
                Kinds.TypeFile,
                optional=True,
            )
        )
        add(
            QgsProcessingParameterFeatureSource(
                "POINTS", tr("Layer of points"), [Kinds.TypeVector], optional=True
            )
        )
        add(
            QgsProcessingParameterFeatureSource(
                "OBSERVATIONS", tr("Layer of observations"), [Kinds.TypeVector], optional=True
            )
        )
        add(QgsProcessingParameterCrs("CRS", tr("CRS, if the input names none"), optional=True))
        self.add_angles()
        for name, title in reading_titles().items():
            add(advanced(QgsProcessingParameterString(name.upper(), title, optional=True)))
        add(
            advanced(
                QgsProcessingParameterBoolean(
                    "REDUCE", tr("Average faces and rounds in tables too"), False
                )
            )
        )

    def add_angles(self) -> None:
        title = tr("Unit of angles whose header has none")
        self.addParameter(
            QgsProcessingParameterEnum("ANGLES", title, _ANGLES, False, _ANGLES[0], False, True)
        )

    def add_method(self) -> None:
        title = tr("Method for star stations")
        self.addParameter(
            QgsProcessingParameterEnum(
                "METHOD", title, list(METHODS), False, METHODS[0], False, True
            )
        )

    def angles(self, values: Values, context: QgsProcessingContext) -> str | None:
        chosen = self.parameterAsEnumString(values, "ANGLES", context)
        return None if chosen == _ANGLES[0] else chosen

    def add_settings(self, *names: str, rare: tuple[str, ...] = ()) -> None:
        """Each is named as the setting, in capitals. Left unset, it is as the input has it."""
        from ...core.settings import Settings, titles

        for name in (*names, *rare):
            if isinstance(getattr(Settings, name), bool):
                parameter = QgsProcessingParameterBoolean(name.upper(), titles()[name], False)
            else:
                parameter = QgsProcessingParameterString(
                    name.upper(), titles()[name], optional=True
                )
            self.addParameter(advanced(parameter) if name in rare else parameter)
            self._settings.append(name)

    def add_adjustment_settings(self) -> None:
        self.add_settings(
            "plane", "snoop", "free",
            rare=(
                "robust", "variance_components", "a_priori", "datum_points", "choose",
                "confidence", "refraction", "geoid", "geoid_crs", "deflections",
            ),
        )  # fmt: skip

    def settings(self, values: Values, context: QgsProcessingContext) -> Values:
        found = {}
        for name in self._settings:
            flag = self.parameterDefinition(name.upper()).type() == "boolean"
            read = self.parameterAsBoolean if flag else self.parameterAsString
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

    def add_sink(
        self, parameter: str, layer: str, geometry: str, title: str, by_default: bool = True
    ) -> None:
        self._sinks[layer] = parameter
        self.addParameter(
            QgsProcessingParameterFeatureSink(
                parameter, title, _SINK_KINDS[geometry], None, True, by_default
            )
        )

    def add_network_sinks(self) -> None:
        self.add_sink("OUTPUT_POINTS", "adjusted_points", "Point", tr("Adjusted points"))
        self.add_sink("OUTPUT_OBSERVATIONS", "residuals", "LineString", tr("Adjusted observations"))
        self.add_sink("OUTPUT_ELLIPSES", "ellipses", "Polygon", tr("Error ellipses"))

    def add_deflection_sinks(self) -> None:
        self.add_sink("OUTPUT_STATIONS", "stations", "Point", tr("Astronomic stations"))
        self.add_sink("OUTPUT_ARROWS", "arrows", "LineString", tr("Deflections of the vertical"))
        self.add_sink("OUTPUT_ELLIPSES", "tip_ellipses", "Polygon", tr("Confidence ellipses"))
        self.add_sink("OUTPUT_CONTOURS", "contours", "LineString", tr("Geoid contours"))

    def add_reports(self) -> None:
        for name, title, pattern, by_default in (
            ("REPORT", tr("Report"), "HTML (*.html)", True),
            ("JSON", tr("Result as JSON"), "JSON (*.json)", False),
        ):
            self.addParameter(
                QgsProcessingParameterFileDestination(name, title, pattern, None, True, by_default)
            )

    def deliver(
        self,
        work: Callable[[Progress], tuple[Result, list[Layer]]],
        values: Values,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> tuple[Result, Values]:
        """Do the work, then fill the sinks and write the reports."""
        from ...core import api
        from ...core.output import Outputs
        from ...core.report.writing import summary_text
        from ..layer_io import crs_of, features_of, fields_of

        files = {
            name: self.parameterAsFileOutput(values, name, context) for name in ("REPORT", "JSON")
        }
        targets = [
            self.parameterAsOutputLayer(values, name, context)
            for name in self._sinks.values()
            if isinstance(values.get(name), str)
        ]

        def solve(progress: Progress) -> tuple[Result, list[Layer], str]:
            result, layers = work(progress)
            progress(tr("Writing"))
            for target in targets:
                Outputs(result.network.inputs).refuse_input(target)
            api.write(result, report=files["REPORT"], json=files["JSON"])
            return result, layers, summary_text(result)

        result, layers, text = self.compute(solve, feedback)
        feedback.pushConsoleInfo(text)
        for warning in result.warnings:
            feedback.pushWarning(warning)
        outputs = {name: path for name, path in files.items() if path}
        for layer in reversed(layers):
            name = self._sinks.get(layer.name)
            if name is None:
                continue
            geometry = QgsWkbTypes.parseType(layer.shapes.geometry)
            sink, destination = self.parameterAsSink(
                values, name, context, fields_of(layer), geometry, crs_of(result.network)
            )
            if sink is not None:
                if not sink.addFeatures(
                    features_of(layer, result.network), QgsFeatureSink.Flag.FastInsert
                ):
                    raise TrigpointError(
                        tr("{file}: cannot write: {why}", file=destination, why=sink.lastError())
                    )
                outputs[name], self.styles[destination] = destination, layer.style
        return result, outputs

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
