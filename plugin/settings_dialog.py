"""The settings of the open project."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QLineEdit, QWidget

from ..core.settings import FLAGS, NAMES, Settings, titles
from ..core.text import tr
from . import messages
from .form import Form, choice_box
from .project import Project


class SettingsDialog(Form):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, tr("Settings of {project}", project=project.name))
        self._project = project
        blank = project.blank
        self.fields.addRow(
            tr("CRS"),
            messages.plain_label(
                blank.chart.label if blank.chart else tr("none (local coordinates)")
            ),
        )
        self.angles = choice_box((tr("gon"), "gon"), (tr("degrees"), "deg"))
        self.angles.setCurrentIndex(self.angles.findData(blank.angle_unit))
        self.fields.addRow(tr("Show angles in"), self.angles)
        self.widgets: dict[str, Any] = {}
        texts = blank.settings.as_text()
        for name in sorted(NAMES, key=lambda name: name not in FLAGS):
            if name in FLAGS:
                self.widgets[name] = QCheckBox(titles()[name])
                self.widgets[name].setChecked(getattr(blank.settings, name))
                self.fields.addRow(self.widgets[name])
            else:
                self.widgets[name] = QLineEdit(texts[name])
                self.fields.addRow(titles()[name], self.widgets[name])

    def apply(self) -> None:
        values = {
            name: w.isChecked() if isinstance(w, QCheckBox) else w.text().strip() or None
            for name, w in self.widgets.items()
        }
        self._project.store_settings(
            {**Settings().changed(**values).as_text(), "angles": self.angles.currentData()}
        )
