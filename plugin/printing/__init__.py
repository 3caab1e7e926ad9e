"""The report as a QGIS print layout, and as PDF."""
