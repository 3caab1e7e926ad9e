"""Choosing input files, with a preview of what is understood of them."""

from __future__ import annotations

from typing import Any, Callable

from qgis.gui import QgsCollapsibleGroupBoxBasic, QgsFileWidget
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from ..core.axes import NAMES as AXES
from ..core.errors import TrigpointError
from ..core.formats import options as reading
from ..core.progress import Progress
from ..core.report.overview import overview_text
from ..core.text import tr
from .adding import Addition, addition_reader
from .background import Job
from .form import Form, choice_box
from .project import Project


class FilesForm(Form):
    """Subclasses place `files`, `angles` and `axes`, and implement `previewed`."""

    def __init__(self, parent: QWidget, title: str) -> None:
        super().__init__(parent, title)
        self.files = QgsFileWidget()
        self.files.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        self.angles = choice_box(
            (tr("as the input says"), None),
            (tr("gon"), "gon"),
            (tr("degrees"), "deg"),
            (tr("DDD.MMSS"), "dms"),
        )
        self.axes = choice_box((tr("as the CRS says"), None), *((name, name) for name in AXES))
        self.more = QgsCollapsibleGroupBoxBasic(tr("Instrument and file options"))
        self.typed = {name: QLineEdit() for name in reading.titles() if name != "axes"}
        self.reduce = QCheckBox(tr("Average faces and rounds in tables too"))
        rows = QFormLayout(self.more)
        for name, line in self.typed.items():
            rows.addRow(reading.titles()[name], line)
            line.editingFinished.connect(self.show_preview)
        rows.addRow(self.reduce)
        self.more.setCollapsed(True)
        self.preview = QPlainTextEdit()
        self.preview.setReadOnly(True)
        self.preview.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.preview.setPlaceholderText(tr("What is understood of the files appears here."))
        self.preview.setMinimumHeight(200)
        self.body.addWidget(self.more)
        self.body.addWidget(self.preview)
        for signal in (
            self.files.fileChanged,
            self.angles.currentIndexChanged,
            self.axes.currentIndexChanged,
            self.reduce.toggled,
        ):
            signal.connect(self.show_preview)
        self.setMinimumWidth(520)

    def chosen_files(self) -> list[str]:
        if not self.files.filePath():
            raise TrigpointError(tr("Choose the files of points and observations."))
        return QgsFileWidget.splitFilePaths(self.files.filePath())

    def file_options(self) -> dict[str, Any]:
        return {
            "angles": self.angles.currentData(),
            "axes": self.axes.currentData(),
            "reduce": self.reduce.isChecked() or None,
            **{name: line.text().strip() or None for name, line in self.typed.items()},
        }

    def previewed(self) -> Callable[[], Addition]:
        raise NotImplementedError

    def show_preview(self) -> None:
        try:
            read = self.previewed()
        except TrigpointError:  # OK will say so
            return

        def describe(_: Progress) -> str:
            added = read()
            return "\n".join([*added.network.warnings, overview_text(added.network, added.changed)])

        self._job = Job(tr("Reading"), describe)
        self._job.succeeded.connect(self._show_outcome)
        self._job.failed.connect(self._show_outcome)
        self._job.start()

    def _show_outcome(self, outcome: object) -> None:
        if self.sender() is self._job:  # and not one that a later change has overtaken
            self.preview.setPlainText(str(outcome))


class AddFilesDialog(FilesForm):
    """Leaves `read`, which may run in another thread."""

    read: Callable[[], Addition]

    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, tr("Add files"))
        self._project = project
        self.fields.addRow(tr("Files"), self.files)
        self.fields.addRow(tr("Angles in"), self.angles)
        self.fields.addRow(tr("x and y point"), self.axes)

    def previewed(self) -> Callable[[], Addition]:
        return addition_reader(self._project, self.chosen_files(), **self.file_options())

    def apply(self) -> None:
        self.read = self.previewed()
