"""trigpoint:report"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.text import tr
from .base import Algorithm, Values, advanced


class Report(Algorithm):
    def name(self) -> str:
        return "report"

    def displayName(self) -> str:
        return tr("Print a report")

    def shortHelpString(self) -> str:
        return tr(
            "Adjusts a network and writes a PDF with its settings, the network map, the map of "
            "any deflections of the vertical, and the tables. The print layout can stay in the "
            "QGIS project for editing; its layers then go in a GeoPackage beside the PDF."
        )

    def initAlgorithm(self, _config: Any = None) -> None:
        add = self.addParameter
        self.add_inputs()
        self.add_adjustment_settings()
        self.add_method()
        add(QgsProcessingParameterString("TITLE", tr("Title"), optional=True))
        decimal = QgsProcessingParameterNumber.Type.Double
        for name, title in (
            ("MAGNIFICATION", tr("Magnification of the ellipses")),
            ("SCALE", tr("Length of the arrows, in metres per arcsecond")),
        ):
            add(advanced(QgsProcessingParameterNumber(name, title, decimal, None, True, 0)))
        add(QgsProcessingParameterBoolean("KEEP_LAYOUT", tr("Keep the layout for editing"), True))
        add(QgsProcessingParameterFileDestination("OUTPUT", tr("Report"), "PDF (*.pdf)"))
        self.addOutput(QgsProcessingOutputString("LAYOUT", tr("Name of the layout")))

    def execute(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        from ..printing.content import compose
        from ..printing.document import publish
        from ..printing.main_thread import in_main_thread

        read = self.reader(values, context)
        path = self.parameterAsFileOutput(values, "OUTPUT", context)
        title = self.parameterAsString(values, "TITLE", context)
        sizes = [self.parameterAsDouble(values, n, context) for n in ("MAGNIFICATION", "SCALE")]
        method = self.parameterAsEnumString(values, "METHOD", context)
        keep = self.parameterAsBoolean(values, "KEEP_LAYOUT", context)
        keep = keep and QgsApplication.platform() != "qgis_process"  # it saves no project
        project = context.project() if keep else None
        report = self.compute(
            lambda progress: compose(read(), progress, title, sizes[0], sizes[1], method), feedback
        )
        for warning in report.warnings:
            feedback.pushWarning(warning)
        feedback.setProgressText(tr("Writing"))

        def write() -> str:
            layout = publish(report, path, project)
            return "" if layout is None else layout.name()

        return {"OUTPUT": path, "LAYOUT": in_main_thread(write, feedback.isCanceled)}
