"""The buttons of the dock's two toolbars."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable

from qgis.PyQt.QtWidgets import QAction

from ..core.errors import TrigpointError
from ..core.text import tr
from . import map_tools, messages
from .exporting import export
from .icons import icon
from .printing.command import print_report

if TYPE_CHECKING:
    from .workbench import Workbench


class Commands:
    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self.actions: dict[str, QAction] = {}
        self._tools: list[map_tools.NetworkTool] = []
        self._bar = bench.dock.toolbar
        add = self._add
        add("new", "mActionFileNew", tr("New project…"), bench.new_project)
        add("open", "mActionFileOpen", tr("Open project…"), bench.open_project)
        add("add_files", "mActionAdd", tr("Add files…"), bench.add_files)
        add("save", "mActionFileSave", tr("Save edits"), lambda: bench.editor.history.save())
        add("undo", "mActionUndo", tr("Undo"), lambda: bench.editor.history.undo())
        add("redo", "mActionRedo", tr("Redo"), lambda: bench.editor.history.redo())
        self._bar.addSeparator()
        add("settings", "mActionOptions", tr("Settings…"), bench.change_settings)
        add("export", "mActionSharingExport", tr("Export the result…"), lambda: export(bench))
        add("report", "mActionSaveAsPDF", tr("Print report…"), lambda: print_report(bench))
        self._bar = bench.dock.tools
        for name, picture, text, tool in (
            ("add_point", "add-point", tr("Add a point"), map_tools.AddPoint),
            ("move_point", "move-point", tr("Move a point"), map_tools.MovePoint),
            (
                "edit_point",
                "edit-point",
                tr("Rename, fix, free or delete a point"),
                map_tools.EditPoint,
            ),
            (
                "draw",
                "draw-observation",
                tr("Draw an observation from station to target"),
                map_tools.DrawObservation,
            ),
            (
                "switch",
                "switch-observation",
                tr("Switch an observation off or on"),
                map_tools.SwitchObservation,
            ),
            (
                "book",
                "mActionOpenTable",
                tr("Open a station's field book"),
                map_tools.OpenFieldBook,
            ),
            ("stars", "star-station", tr("Open a star station"), map_tools.OpenStarStation),
        ):
            self._add_tool(name, picture, text, tool(bench))
        add("resect", "resection", tr("Resection from the selected points…"), bench.resect)
        self.update()

    def _add(self, name: str, picture: str, text: str, act: Callable[[], None]) -> QAction:
        def guarded() -> None:
            try:
                act()
            except TrigpointError as error:
                messages.error(self._bench.iface, error)

        self.actions[name] = action = self._bar.addAction(icon(picture), text)
        action.triggered.connect(guarded)
        return action

    def _add_tool(self, name: str, picture: str, text: str, tool: map_tools.NetworkTool) -> None:
        def activate() -> None:
            action.setChecked(True)
            self._bench.iface.mapCanvas().setMapTool(tool)
            self._bench.iface.setActiveLayer(self._bench.project.points)

        action = self._add(name, picture, text, activate)
        action.setCheckable(True)
        tool.setAction(action)
        self._tools.append(tool)

    def update(self) -> None:
        is_open = self._bench.is_open
        for name, action in self.actions.items():
            action.setEnabled(is_open or name in ("new", "open", "resect"))
        if is_open:
            points = self._bench.project.points
            self.actions["save"].setEnabled(points.isModified())
            self.actions["undo"].setEnabled(points.undoStack().canUndo())
            self.actions["redo"].setEnabled(points.undoStack().canRedo())
        else:
            for tool in self._tools:
                self._bench.iface.mapCanvas().unsetMapTool(tool)

    def dispose(self) -> None:
        for tool in self._tools:
            tool.dispose()
