import json
import subprocess

import numpy as np
import processing
import pytest
import trigpoint
from driver import choose, new_project, press, type_into, wait, with_dialog
from qgis.utils import iface
from sky import Night
from trigpoint.core import examples


def test_pointings_are_added_solved_and_mapped(user, tmp_path, file):
    night = Night(13.2, 47.1).all_round()
    files = (
        file("p.csv", night.points() + "P,47.11,13.22,300,ENH\nQ,47.09,13.18,300,ENH\n"),
        file("s.csv", "setting,value\ncrs,EPSG:4326\n"),
    )
    new_project(
        user,
        tmp_path / "a.gpkg",
        "files",
        lambda dialog: dialog.files.setFilePath(" ".join(f'"{path}"' for path in files)),
    )

    def use(dialog):
        wait(lambda: "no pointings" in dialog.problem.text())

        dialog.add_pointings(str(file("night.csv", night.table(0.02, np.random.default_rng(0)))))
        wait(lambda: dialog.result_shown)
        assert "13°12′00.0" in dialog.summary.toPlainText()
        assert not dialog.residuals.pixmap().isNull()
        type_into(dialog.ellipsoid, "intl")
        choose(dialog.method, "sterneck")
        wait(lambda: "from the meridian" in dialog.problem.text())
        assert not dialog.ok.isEnabled()
        choose(dialog.method, "least-squares")
        wait(lambda: dialog.result_shown)
        assert "International" in dialog.summary.toPlainText()
        press(dialog.ok)

    user.tool("stars")
    with_dialog(lambda: user.click(user.at("S")), use)
    wait(lambda: user.bench.results.layer("arrows"))
    arrow = next(user.bench.results.layer("arrows").getFeatures())
    assert (arrow["xi"], arrow["eta"]) == pytest.approx((7, -12), abs=0.05)
    assert user.project.point_ids() == ["MARK", "P", "Q", "S"]
    user.adjust()
    assert user.result.stations[0]["xi"] == pytest.approx(7, abs=0.05)


def test_the_complete_example_takes_one_click(user, tmp_path):
    new_project(user, tmp_path / "a.gpkg", "example")
    wait(lambda: (tmp_path / "a-report.pdf").exists() and iface.openLayoutDesigners())
    for designer in iface.openLayoutDesigners():
        designer.close()
    assert user.result.summary["global_test"]["passed"]
    assert user.bench.results.layer("arrows").featureCount() == 7 + 1  # with the one for scale
    assert "SIMULATED" in subprocess.check_output(
        ["pdftotext", tmp_path / "a-report.pdf", "-"], text=True
    )


def test_a_projects_layers_bring_its_almanac(user, opened, tmp_path):
    files = examples.files("embacher-moon")
    opened(*files)
    values = {
        "POINTS": user.project.points,
        "OBSERVATIONS": user.project.observations,
        "METHOD": "geocentric-latitude",
        "JSON": str(tmp_path / "a.json"),
    }
    processing.run("trigpoint:astro", values)
    found = json.loads((tmp_path / "a.json").read_text("utf-8"))["stations"][0]["geocentric"][
        "latitude"
    ]
    with_it, without = (
        trigpoint.astro(trigpoint.read(*chosen), method="geocentric-latitude").stations[0][
            "geocentric"
        ]["latitude"]
        for chosen in (files, [path for path in files if path.stem != "almanac"])
    )
    assert abs(with_it - without) > 0.01
    assert found == pytest.approx(with_it, abs=1e-5)


@pytest.mark.parametrize("algorithm", ["adjust", "deflections", "astro"])
def test_the_algorithms_take_the_clocks_error(algorithm, tmp_path):
    def longitude(**more):
        files = list(map(str, examples.files("mountain")))
        values = {"INPUT": files, "JSON": str(tmp_path / "a.json"), **more}
        processing.run(f"trigpoint:{algorithm}", values)
        stations = json.loads((tmp_path / "a.json").read_text("utf-8"))["stations"]
        return np.mean([station["longitude"] for station in stations])

    # The fixed points hold the network's azimuth, which takes a little of the 15″ a second.
    assert 3600 * (longitude(CLOCK="0,1") - longitude()) == pytest.approx(1.5, abs=0.2)
