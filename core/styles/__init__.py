"""Layer styles as QGIS's QML, so that files made without QGIS still open with their symbols."""
