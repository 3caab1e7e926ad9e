"""Hands work from a task to QGIS's main thread, the only one in which layouts are safe."""

from __future__ import annotations

from concurrent.futures import Future, wait
from typing import Any, Callable

from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThread, pyqtSignal, pyqtSlot

from ..background import CancelledError, Value


class _Errand(QObject):
    asked = pyqtSignal()

    def __init__(self, work: Callable[[], Any]) -> None:
        super().__init__()
        self._work = work
        self.outcome: Future[Any] = Future()

    @pyqtSlot()
    def run(self) -> None:
        if self.outcome.set_running_or_notify_cancel():
            try:
                self.outcome.set_result(self._work())
            except BaseException as error:
                self.outcome.set_exception(error)


def in_main_thread(work: Callable[[], Value], cancelled: Callable[[], bool]) -> Value:
    """Run `work` there, and wait for it. It can be cancelled until it has begun."""
    main = QCoreApplication.instance().thread()
    if cancelled():
        raise CancelledError
    if QThread.currentThread() == main:
        return work()
    errand = _Errand(work)
    errand.moveToThread(main)
    errand.asked.connect(errand.run, Qt.ConnectionType.QueuedConnection)
    errand.asked.emit()
    while not wait([errand.outcome], 0.05).done:
        if cancelled() and errand.outcome.cancel():
            raise CancelledError
    return errand.outcome.result()
