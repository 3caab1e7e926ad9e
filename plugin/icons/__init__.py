"""The plugin's icons."""

from __future__ import annotations

from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QIcon


def icon(name: str) -> QIcon:
    """Ours by that name, or else the one in QGIS's theme."""
    path = Path(__file__).with_name(f"{name}.svg")
    return QIcon(str(path)) if path.is_file() else QgsApplication.getThemeIcon(f"/{name}.svg")
