"""The QGIS side: layers, tools, dialogs and Processing. No geodesy is done here."""
