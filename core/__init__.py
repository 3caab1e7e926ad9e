"""The library and the command line. Nothing in here imports Qt or QGIS."""
