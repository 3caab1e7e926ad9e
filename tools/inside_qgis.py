"""The half of run_qgis.py that runs in QGIS.

The script finds `UNSEEN` among its globals, which is true if nobody is watching. QGIS then ends
when the script does, with its exit code.
"""

from __future__ import annotations

import faulthandler
import json
import os
import runpy
import sys
import traceback

import pyplugin_installer
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface


def run_task() -> None:
    task = json.loads(os.environ["TRIGPOINT_TASK"])
    sys.path.append(task["packages"])
    sys.argv = [task["script"], *task["arguments"]]
    code = 0
    try:
        if task["unseen"]:
            faulthandler.enable()
            iface.mainWindow().setGeometry(0, 0, 1600, 1000)
        pyplugin_installer.instance().installFromZipFile(task["zip"])
        iface.messageBar().clearWidgets()
        runpy.run_path(task["script"], {"UNSEEN": task["unseen"]}, "__main__")
    except SystemExit as stop:
        code = int(stop.code or 0)
    except BaseException:
        traceback.print_exc()
        code = 1
    if task["unseen"]:
        sys.stdout.flush()
        os._exit(code)


QTimer.singleShot(0, run_task)
