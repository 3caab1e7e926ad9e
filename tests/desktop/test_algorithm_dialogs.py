import math

import processing
import pytest
from checkout import ROOT
from driver import pause, press, wait
from globe import PointMasses
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QTextEdit

EXAMPLE = sorted(map(str, (ROOT / "examples/steinhaus").glob("*.csv")))


def run_in_dialog(algorithm, values):
    dialog = processing.createAlgorithmDialog(f"trigpoint:{algorithm}", values)
    dialog.show()
    before = set(QgsProject.instance().mapLayers())
    press(dialog.runButton())
    wait(dialog.runButton().isEnabled)
    pause(0.1)
    assert set(QgsProject.instance().mapLayers()) - before, dialog.findChild(
        QTextEdit, "txtLog"
    ).toPlainText()[-500:]
    results = dialog.results()
    dialog.close()
    return results, {layer.name(): layer for layer in QgsProject.instance().mapLayers().values()}


def test_adjust_gives_styled_layers():
    results, layers = run_in_dialog("adjust", {"INPUT": EXAMPLE})
    assert {name: layer.featureCount() for name, layer in layers.items()} == {
        "Adjusted points": 5, "Adjusted observations": 4, "Error ellipses": 2,
    }  # fmt: skip
    assert {layer.renderer().type() for layer in layers.values()} == {"RuleRenderer"}
    assert layers["Adjusted points"].labelsEnabled()
    assert results["DOF"] == 0


def test_import_gives_a_project_that_the_dock_takes_up_and_adjust_reads_as_layers(user, tmp_path):
    _, layers = run_in_dialog("import", {"INPUT": EXAMPLE, "OUTPUT": str(tmp_path / "a.gpkg")})
    assert {layer.renderer().type() for layer in layers.values()} == {"RuleRenderer"}
    wait(lambda: user.bench.is_open)
    _, layers = run_in_dialog(
        "adjust", {"POINTS": layers["Points"], "OBSERVATIONS": layers["Observations"]}
    )
    station = next(f for f in layers["Adjusted points"].getFeatures() if f["id"] == "2P0")
    # The project's settings came along: on the ellipsoid it would be a millimetre elsewhere.
    assert tuple(station.geometry().asPoint()) == pytest.approx((-5247.2090, 7242.6170), abs=1e-4)


@pytest.mark.parametrize("crs", ["EPSG:4258", "EPSG:25833"])
def test_deflection_arrows_are_true_in_any_map_crs(file, crs):
    path = file("astro.csv", PointMasses().table(4)[0])
    uri = f"{path.as_uri()}?xField=longitude&yField=latitude&crs=EPSG:4258"
    source = QgsProject.instance().addMapLayer(QgsVectorLayer(uri, "astro", "delimitedtext"))
    _, layers = run_in_dialog("deflections", {"POINTS": source, "CRS": crs, "GEOID": "EGM96"})
    arrows = layers["Deflections of the vertical"]
    assert {f["kind"] for f in arrows.getFeatures()} == {"observed", "model", "difference", "scale"}
    assert layers["Geoid contours"].featureCount() > 3
    assert layers["Confidence ellipses"].featureCount() == 16
    polar = QgsCoordinateReferenceSystem("EPSG:3413")  # north is far from up there
    to_map = QgsCoordinateTransform(arrows.crs(), polar, QgsProject.instance())
    to_globe = QgsCoordinateTransform(polar, source.crs(), QgsProject.instance())
    for feature in (f for f in arrows.getFeatures() if f["kind"] == "observed"):
        start, end = (to_map.transform(point) for point in feature.geometry().asPolyline())
        place = to_globe.transform(start)
        north = to_globe.transform(
            QgsPointXY(place.x(), place.y() + 1e-4), to_globe.ReverseTransform
        )
        xi, eta = PointMasses().deflection(place.x(), place.y())
        turn = start.azimuth(end) - start.azimuth(north) - math.degrees(math.atan2(eta, xi))
        assert math.remainder(turn, 360) == pytest.approx(0, abs=0.1)
