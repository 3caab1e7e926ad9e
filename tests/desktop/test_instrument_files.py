"""Instrument files through the dialogs, to the map."""

import shutil

import pytest
import trigpoint
from checkout import ROOT, SHARED
from collector import Gsi, Rw5
from driver import LEFT, new_project, press, wait, with_dialog
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from survey import by_id

PLACES = {
    "A": (1000.123, 2000.456, 100.1), "B": (1180.3, 2040.7, 103.2), "S": (1070.5, 2060.8, 101.7),
    "1": (1030.6, 2030.2, 100.9), "2": (1110.7, 2090.3, 102.2),
}  # fmt: skip


def rows(table):
    return {
        table.item(row, 0).text(): (
            *(table.item(row, column).checkState() == Qt.CheckState.Checked for column in (1, 2)),
            table.item(row, 3).text(),
        )
        for row in range(table.rowCount())
    }


def tick(table, name, column):
    cell = table.visualItemRect(table.item(list(rows(table)).index(name), column))
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(cell.left() + 10, cell.center().y()))


def test_what_is_held_is_shown_and_can_be_changed(user, tmp_path, file):
    job = Rw5(PLACES).key("A", "B").occupy("A", "B").shoot("B", "S").occupy("S", "A").shoot("A")
    path = file("job.rw5", str(job.shoot("2")).rstrip() + ",--OAK\n")

    def fill(dialog):
        dialog.files.setFilePath(str(path))
        wait(dialog.control.rowCount)
        assert rows(dialog.control)["B"] == (True, True, "keyed in (line 4)")
        assert rows(dialog.control)["S"][:2] == (False, False)
        tick(dialog.control, "B", 2)
        wait(lambda: "as you asked" in rows(dialog.control)["B"][2])
        tick(dialog.control, "S", 1)
        wait(lambda: "as you asked" in rows(dialog.control)["S"][2])

    new_project(user, tmp_path / "a.gpkg", "files", fill)
    fixed = {point["id"]: point["fixed"] for point in user.project.points.getFeatures()}
    assert [fixed[name] for name in "ABS"] == ["ENH", "EN", "EN"]
    drawn = {one["id"]: one for one in user.bench.results.layer("adjusted_points").getFeatures()}
    assert drawn["2"]["code"] == "OAK"
    assert drawn["2"].geometry().asPoint().x() == pytest.approx(PLACES["2"][0], abs=0.001)


def test_a_project_with_no_column_for_codes_gains_one(user, tmp_path, file):
    path = shutil.copy(ROOT / "tests/data/project-1.gpkg", tmp_path / "old.gpkg")
    user.bench.open(str(path))
    user.settle()
    more = file("more.csv", "id,height,code\nNEW,12.5,BOLT")

    def fill(dialog):
        dialog.files.setFilePath(str(more))
        press(dialog.ok)

    with_dialog(lambda: user.tool("add_files"), fill)
    user.settle()
    user.tool("save")
    points = trigpoint.read(path).points
    assert points.code[points.ids == "NEW"] == ["BOLT"]


def test_added_files_are_compared_with_their_instrument_too(user, tmp_path, file):
    first = file("day1.gsi", str(Gsi(PLACES).key("B").occupy("A").shoot("B", "S", computed=True)))
    second = file("day2.gsi", str(Gsi(PLACES).occupy("S").shoot("A", "1", "2", computed=True)))
    new_project(user, tmp_path / "a.gpkg", "files", lambda d: d.files.setFilePath(str(first)))

    def fill(dialog):
        dialog.files.setFilePath(str(second))
        press(dialog.ok)

    with_dialog(lambda: user.tool("add_files"), fill)
    user.settle()
    user.adjust()
    assert user.dock.tabs.isTabVisible(4)
    stored = user.result.to_dict()["stored"]
    assert [(row["file"], row["station"]) for row in stored] == [
        ("day1.gsi", "A"),
        ("day2.gsi", "S"),
    ]
    assert max(row["position"] for row in stored) < 0.001


def test_a_real_job_goes_from_its_file_to_the_map(user, tmp_path):
    raw = SHARED / "data/jobs/leica_gsi8_ertola.gsi"
    if not raw.exists():
        pytest.skip("the real field files are not here")

    def fill(dialog):
        dialog.files.setFilePath(str(raw))
        wait(lambda: "line 624 (0.373 m away)" in dialog.preview.toPlainText())
        assert rows(dialog.control)["STAZLIB3"][0]

    new_project(user, tmp_path / "a.gpkg", "files", fill)
    point = by_id(user.result.points)["1100"]  # as line 624 has it
    assert (point["east"], point["north"]) == pytest.approx((517.387, 457.379), abs=0.002)
    assert point["code"] == "MKB12"
    assert user.canvas.rect().contains(user.at("1100"))
