"""Processing algorithms. QGIS loads these at start, so they import the core only when run."""
