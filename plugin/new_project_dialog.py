"""Starting a project."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsFieldProxyModel, QgsMapLayerProxyModel, QgsProject
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsFieldComboBox,
    QgsFileWidget,
    QgsMapLayerComboBox,
    QgsProjectionSelectionWidget,
)
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

from ..core import api, examples
from ..core.axes import NAMES as AXES
from ..core.errors import TrigpointError
from ..core.formats import options as reading
from ..core.network import Network
from ..core.progress import Progress
from ..core.report.overview import overview_text
from ..core.settings import titles
from ..core.text import tr
from . import messages
from .background import Job
from .form import Form, choice_box
from .layer_io import crs_definition, guess_id_field, known_points, table_of


def project_file_widget() -> QgsFileWidget:
    widget = QgsFileWidget()
    widget.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
    widget.setFilter("GeoPackage (*.gpkg)")
    widget.setConfirmOverwrite(False)
    return widget


def chosen_project_file(parent: QWidget, widget: QgsFileWidget) -> str:
    text = widget.filePath().strip()
    if not text:
        raise TrigpointError(tr("Choose the file to keep the project in."))
    path = Path(text if text.lower().endswith(".gpkg") else f"{text}.gpkg").expanduser()
    if not path.is_absolute():
        path = Path(QgsProject.instance().homePath() or Path.home(), path)
    question = tr("{file} exists already.", file=path)
    if path.exists() and messages.ask(parent, question, [tr("Replace it")]) is None:
        raise TrigpointError(tr("Choose the file to keep the project in."))
    return str(path)


class NewProjectDialog(Form):
    """Leaves `path`, and `read`, which makes the network and may run in another thread."""

    path: str
    read: Callable[[], Network]

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, tr("New Trigpoint project"))
        self.source = choice_box(
            (tr("Files"), "files"),
            (tr("A layer of points"), "layer"),
            (tr("An example"), "example"),
            (tr("Nothing"), "empty"),
        )
        self.files = QgsFileWidget()
        self.files.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        self.layer = QgsMapLayerComboBox()
        self.layer.setFilters(QgsMapLayerProxyModel.Filter.PointLayer)
        self.id_field = QgsFieldComboBox()
        self.height_field = QgsFieldComboBox()
        self.fixed_field = QgsFieldComboBox()
        self.fixed_field.setFilters(QgsFieldProxyModel.Filter.String)
        self.fixed_field.setToolTip(
            tr("A field with the letters E, N and H. With none, all points are fixed.")
        )
        self.example = choice_box(*((name, name) for name in examples.names()))
        self.example.setCurrentText(examples.COMPLETE)
        self.crs = QgsProjectionSelectionWidget()
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("None, or as the input says"))
        self.plane = QCheckBox(titles()["plane"])
        self.angles = choice_box(
            (tr("as the input says"), None),
            (tr("gon"), "gon"),
            (tr("degrees"), "deg"),
            (tr("DDD.MMSS"), "dms"),
        )
        self.axes = choice_box((tr("as the CRS says"), None), *((name, name) for name in AXES))
        self.file = project_file_widget()
        everywhere, own = ("files", "layer", "example", "empty"), ("files", "layer", "empty")
        self._rows = [
            (tr("Start from"), self.source, everywhere),
            (tr("Files"), self.files, ("files",)),
            (tr("Layer"), self.layer, ("layer",)),
            (tr("Names"), self.id_field, ("layer",)),
            (tr("Heights"), self.height_field, ("layer",)),
            (tr("Fixed (empty: all)"), self.fixed_field, ("layer",)),
            (tr("Example"), self.example, ("example",)),
            (tr("CRS"), self.crs, own),
            ("", self.plane, own),
            (tr("Angles in"), self.angles, own),
            (tr("x and y point"), self.axes, own),
            (tr("Save as"), self.file, everywhere),
        ]
        for label, widget, _ in self._rows:
            self.fields.addRow(label, widget)
        self._add_preview()
        self.source.currentIndexChanged.connect(self._arrange)
        self.layer.layerChanged.connect(self._offer_fields)
        self._arrange()
        self._offer_fields()
        self.setMinimumWidth(520)

    def _add_preview(self) -> None:
        self.more = QgsCollapsibleGroupBoxBasic(tr("Instrument and file options"))
        self.typed = {name: QLineEdit() for name in reading.titles() if name != "axes"}
        rows = QFormLayout(self.more)
        for name, line in self.typed.items():
            rows.addRow(reading.titles()[name], line)
            line.editingFinished.connect(self._show_preview)
        self.more.setCollapsed(True)
        self.preview = QPlainTextEdit()
        self.preview.setReadOnly(True)
        self.preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.preview.setPlaceholderText(tr("What is understood of the files appears here."))
        self.preview.setMinimumHeight(200)
        for widget in (self.more, self.preview):
            self.body.addWidget(widget)
            self._rows.append(("", widget, ("files",)))
        for signal in (
            self.files.fileChanged,
            self.crs.crsChanged,
            self.angles.currentIndexChanged,
            self.axes.currentIndexChanged,
        ):
            signal.connect(self._show_preview)

    def _show_preview(self) -> None:
        if self.source.currentData() != "files" or not self.files.filePath():
            return
        read = self._reader()

        def describe(_: Progress) -> str:
            network = read()
            return "\n".join([overview_text(network), *network.warnings])

        self._job = Job(tr("Reading"), describe)
        self._job.succeeded.connect(self._previewed)
        self._job.failed.connect(self._previewed)
        self._job.start()

    def _previewed(self, outcome: object) -> None:
        if self.sender() is self._job:  # and not one that a later change has overtaken
            self.preview.setPlainText(str(outcome))

    def _arrange(self) -> None:
        for _, widget, sources in self._rows:
            self.show_field(widget, self.source.currentData() in sources)
        self.layout().activate()
        self.adjustSize()

    def _offer_fields(self) -> None:
        layer = self.layer.currentLayer()
        for box in (self.id_field, self.height_field, self.fixed_field):
            box.setAllowEmptyFieldName(True)
            box.setLayer(layer)
        if layer is not None:
            self.id_field.setField(guess_id_field(layer))
            self.height_field.setField("height")
            self.fixed_field.setField("fixed")

    def apply(self) -> None:
        self.read = self._reader()
        self.path = chosen_project_file(self, self.file)

    @property
    def with_report(self) -> bool:
        return (self.source.currentData(), self.example.currentData()) == (
            "example",
            examples.COMPLETE,
        )

    def _reader(self) -> Callable[[], Network]:
        source = self.source.currentData()
        options = {
            "crs": crs_definition(self.crs.crs()),
            "angles": self.angles.currentData(),
            "axes": self.axes.currentData(),
        }
        settings = {"plane": self.plane.isChecked() or None}
        inputs: list[Any] = []
        if source == "files":
            inputs = (
                QgsFileWidget.splitFilePaths(self.files.filePath()) if self.files.filePath() else []
            )
            if not inputs:
                raise TrigpointError(tr("Choose the files of points and observations."))
            options.update({name: line.text().strip() or None for name, line in self.typed.items()})
        elif source == "example":
            inputs, options, settings = examples.files(self.example.currentData()), {}, {}
        elif source == "layer":
            inputs = [self._layer_table()]
            options["crs"] = options["crs"] or inputs[0].crs
        return lambda: api.with_settings(api.read(*inputs, **options), settings)

    def _layer_table(self) -> Any:
        layer = self.layer.currentLayer()
        names, heights, fixed = (
            box.currentField() for box in (self.id_field, self.height_field, self.fixed_field)
        )
        if layer is None or (fixed and not names):
            raise TrigpointError(tr("Choose a layer of points and the field with their names."))
        if not fixed:
            return known_points(layer, None, names, heights)
        return table_of(
            layer, None, {"id": names, "fixed": fixed, **({"height": heights} if heights else {})}
        )
