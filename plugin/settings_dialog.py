"""The settings of the open project."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLabel, QLineEdit, QWidget

from ..core.formats import options
from ..core.report.wording import method_titles
from ..core.settings import CHOICES, FLAGS, NAMES, Settings, titles
from ..core.text import tr
from .form import Form, choice_box
from .project import Project


class SettingsDialog(Form):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, tr("Settings of {project}", project=project.name))
        self._project = project
        blank = project.blank
        crs = QLineEdit(blank.chart.label if blank.chart else tr("none (local coordinates)"))
        crs.setReadOnly(True)
        crs.setCursorPosition(0)
        crs.setToolTip(crs_advice())
        self.fields.addRow(tr("CRS"), crs)
        self.angles = choice_box((tr("gon"), "gon"), (tr("degrees"), "deg"))
        self.angles.setCurrentIndex(self.angles.findData(blank.angle_unit))
        self.fields.addRow(tr("Show angles in"), self.angles)
        self.widgets: dict[str, Any] = {}
        texts = blank.settings.as_text()
        for name in sorted(NAMES, key=lambda name: name not in FLAGS):
            if name == "a_priori":
                self.widgets[name] = box = choice_box(
                    (tr("unless few residuals would shrink it"), ""),
                    (tr("always"), "no"),
                    (tr("never"), "yes"),
                )
                box.setCurrentIndex(box.findData(texts[name]))
                self.fields.addRow(tr("Scale precision by the variance factor"), box)
                continue
            if name in FLAGS:
                self.widgets[name] = QCheckBox(titles()[name])
                self.widgets[name].setChecked(getattr(blank.settings, name))
                self.fields.addRow(self.widgets[name])
                continue
            if name in CHOICES:
                shown = method_titles() if name == "method" else {}
                self.widgets[name] = box = choice_box(
                    *((shown.get(c, c), c) for c in CHOICES[name])
                )
                box.setCurrentIndex(box.findData(texts[name]))
            else:
                self.widgets[name] = QLineEdit(texts[name])
            self.fields.addRow(titles()[name], self.widgets[name])
        self.fields.addRow(QLabel(tr("For new observations that state no σ:")))
        for name in options.ACCURACIES:
            self.widgets[name] = QLineEdit(blank.accuracies.get(name, ""))
            self.widgets[name].setPlaceholderText(tr("default"))
            self.fields.addRow(options.titles()[name], self.widgets[name])
        self.make_scrollable()

    def apply(self) -> None:
        values = {name: _value(widget) for name, widget in self.widgets.items()}
        accuracies = {name: values.pop(name) for name in options.ACCURACIES}
        self._project.store_settings(
            {
                **Settings().changed(**values).as_text(),
                **dict.fromkeys(accuracies, ""),
                **options.Reading().changed(**accuracies).accuracies(),
                "angles": self.angles.currentData(),
            }
        )


def _value(widget: QWidget) -> Any:
    if isinstance(widget, QCheckBox):
        return widget.isChecked()
    return (
        widget.currentData() if isinstance(widget, QComboBox) else widget.text().strip()
    ) or None


def crs_advice() -> str:
    return tr("To correct the CRS, choose New project and start from the open project.")
