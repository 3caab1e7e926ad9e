import math
import sqlite3

import pytest
import trigpoint
from driver import (
    CTRL,
    choose,
    clear_everything,
    click_cell,
    paste,
    pause,
    press,
    press_named,
    type_cell,
    type_into,
    wait,
    with_dialog,
)
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsProject, QgsSettings
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.utils import iface
from survey import by_id

pytestmark = pytest.mark.usefixtures("field")


def state(user):
    return [
        sorted((str(f.attributes()[1:]), f.geometry().asWkt(3)) for f in layer.getFeatures())
        for layer in (user.project.points, user.project.observations)
    ]


def sights(user, name):
    return user.project.observations_of([name])


def line_ends(user, name):
    return {
        tuple(f.geometry().asPolyline()[0 if f["station"] == name else -1])
        for f in sights(user, name)
    }


def rename(user, old, new):
    def fill(dialog):
        type_into(dialog.name, new)
        press(dialog.ok)

    user.tool("edit_point")
    with_dialog(lambda: user.click(user.at(old)), fill)


def draw(user, station, target, kind, value, unit=None):
    def fill(dialog):
        choose(dialog.kind, kind)
        if unit:
            choose(dialog.unit, unit)
        type_into(dialog.value, value)
        QTest.keyClick(dialog.value, Qt.Key.Key_Return)

    user.tool("draw")
    user.click(user.at(station))
    with_dialog(lambda: user.click(user.at(target)), fill)


def test_edit_adjust_undo_save_reopen(user, field, tmp_path):
    def name_it(dialog):
        type_into(dialog.name, "Q")
        press(dialog.ok)

    user.tool("add_point")
    with_dialog(lambda: user.click(user.pixel(user.project.points, 500900, 5200800)), name_it)
    draw(user, "B", "Q", "distance", "707,107")
    draw(user, "C", "Q", "distance", "538.516")
    draw(user, "A", "Q", "azimuth", "48 21 59.26", "deg")
    user.adjust()
    q = by_id(user.result.points)["Q"]
    assert (q["east"], q["north"]) == pytest.approx((500900, 5200800), abs=0.003)
    dof = user.result.summary["dof"]

    user.shortcut(Qt.Key.Key_Z)
    assert "stale" in user.dock.verdict.text()
    assert "stale" in user.bench.results.layer("adjusted_points").name()
    user.adjust()
    assert user.result.summary["dof"] == dof - 1
    assert "stale" not in user.bench.results.layer("adjusted_points").name()
    assert len(trigpoint.read(field).points) == 4  # nothing is saved yet

    user.tool("save")
    user.settle()
    before = state(user)
    saved = trigpoint.adjust(trigpoint.read(field))
    assert saved.summary["dof"] == dof - 1
    assert by_id(saved.points)["Q"]["east"] == pytest.approx(500900, abs=0.003)

    assert QgsProject.instance().write(str(tmp_path / "map.qgz"))
    clear_everything()
    assert not user.bench.is_open
    assert iface.addProject(str(tmp_path / "map.qgz"))
    wait(lambda: user.bench.is_open and user.result)
    assert state(user) == before
    assert user.bench.results.layer("adjusted_points").featureCount() == 5
    assert len(QgsProject.instance().mapLayers()) == 6


def test_results_never_touch_the_measurements(user):
    before = state(user)
    user.adjust()
    assert by_id(user.result.points)["N"]["east"] == pytest.approx(500500, abs=0.003)
    assert state(user) == before
    assert not user.project.points.isModified()


@pytest.mark.parametrize("map_crs", ["EPSG:25832", "EPSG:4326", "EPSG:3035"])
def test_lines_follow_a_moved_point_in_any_map_crs(user, map_crs):
    QgsProject.instance().setCrs(QgsCoordinateReferenceSystem(map_crs))
    user.settle()
    before = state(user)
    user.tool("move_point")
    user.drag(user.at("N"), user.pixel(user.project.points, 500600, 5200600))
    place = user.project.point("N").geometry().asPoint()
    assert tuple(place) == pytest.approx((500600, 5200600), abs=5)
    assert line_ends(user, "N") == {tuple(place)}
    moved = state(user)
    user.shortcut(Qt.Key.Key_Z)
    assert state(user) == before
    iface.setActiveLayer(user.project.observations)
    user.shortcut(Qt.Key.Key_Z, CTRL | Qt.KeyboardModifier.ShiftModifier)
    assert state(user) == moved


def test_a_fixed_point_moves_only_after_a_question(user):
    before = state(user)
    user.tool("move_point")
    user.click(user.at("A"))
    with_dialog(
        lambda: user.click(user.at("A") + QPoint(60, -60)), lambda box: press_named(box, "Cancel")
    )
    assert state(user) == before


def test_observations_follow_a_renamed_point(user):
    before, count = state(user), len(sights(user, "N"))
    rename(user, "N", "O'Neil <b>")
    assert (len(sights(user, "N")), len(sights(user, "O'Neil <b>"))) == (0, count)
    user.adjust()
    assert "O'Neil <b>" in by_id(user.result.points)
    user.tool("undo")
    assert state(user) == before


def test_a_name_that_is_taken_is_refused(user):
    def fill(dialog):
        type_into(dialog.name, "A")
        press(dialog.ok)
        assert "There is a point A already" in dialog.problem.text()
        press_named(dialog, "Cancel")

    user.tool("edit_point")
    with_dialog(lambda: user.click(user.at("B")), fill)
    assert not user.project.points.isModified()


def test_fix_and_free(user):
    def toggle(dialog):
        press(dialog.fixed["EN"])
        press(dialog.ok)

    user.tool("edit_point")
    with_dialog(lambda: user.click(user.at("C")), toggle)
    with_dialog(lambda: user.click(user.at("N")), toggle)
    user.adjust()
    roles = {row["id"]: row["role"] for row in user.result.points}
    assert roles == {"A": "fixed", "B": "fixed", "C": "new", "N": "fixed"}


@pytest.mark.parametrize(
    ("answer", "points", "observations"),
    [("Delete them", 3, 2), ("Keep them", 3, 10), ("Cancel", 4, 10)],
)
def test_deleting_a_point_asks_about_its_observations(user, answer, points, observations):
    def fill(dialog):
        with_dialog(lambda: press(dialog.delete), lambda box: press_named(box, answer))
        dialog.close()

    before = state(user)
    user.tool("edit_point")
    with_dialog(lambda: user.click(user.at("N")), fill)
    assert list(map(len, state(user))) == [points, observations]
    user.shortcut(Qt.Key.Key_Z)
    assert state(user) == before


def test_switching_an_observation_off_and_on(user):
    def enabled():
        return [f["enabled"] for f in user.project.observations.getFeatures() if f["target"] == "B"]

    user.tool("switch")
    user.click(user.pixel(user.project.points, 500500, 5200050))
    assert enabled() == [True, True, False]
    user.adjust()
    assert user.result.summary["observations"] == 9
    user.click(user.pixel(user.project.points, 500500, 5200050))
    assert enabled() == [True, True, True]

    def second(menu):
        QTest.mouseClick(
            menu, Qt.MouseButton.LeftButton, pos=menu.actionGeometry(menu.actions()[1]).center()
        )

    with_dialog(lambda: user.click(user.pixel(user.project.points, 500760, 5200240)), second)
    assert enabled() == [True, False, True]


def test_qgis_own_edits_are_followed_and_undone_as_one(user):
    points, before = user.project.points, state(user)
    fid = user.project.point("N").id()
    iface.setActiveLayer(points)
    iface.actionToggleEditing().trigger()
    assert user.project.observations.isEditable()
    points.beginEditCommand("Attribute changed")
    points.changeAttributeValue(fid, points.fields().indexOf("id"), "M")
    points.endEditCommand()
    points.changeGeometry(fid, QgsGeometry.fromPointXY(QgsPointXY(500450, 5200450)))
    assert line_ends(user, "M") == {(500450, 5200450)}
    user.select(points, [(500450, 5200450)])
    QgsSettings().setValue("app/askToDeleteFeatures", False)  # QGIS 3.40 would ask first
    with_dialog(iface.actionDeleteSelected().trigger, lambda box: press_named(box, "Delete them"))
    assert list(map(len, state(user))) == [3, 2]
    for _ in range(3):
        user.shortcut(Qt.Key.Key_Z)
    assert state(user) == before


def test_a_sight_that_is_given_another_target_is_redrawn(user):
    layer = user.project.observations
    fid = sights(user, "B")[0].id()
    layer.startEditing()
    layer.changeAttributeValue(fid, layer.fields().indexOf("target"), "C")
    pause(0.05)
    assert tuple(layer.getFeature(fid).geometry().asPolyline()[-1]) == (500400, 5201000)


@pytest.mark.parametrize("answer", ["Save", "Discard"])
def test_ending_the_edit_session_of_one_layer_ends_both(user, field, answer):
    def reply(box):
        press(box.button(getattr(box.StandardButton, answer)))

    rename(user, "N", "M")
    with_dialog(iface.actionToggleEditing().trigger, reply)
    assert not user.project.points.isEditable()
    assert not user.project.observations.isEditable()
    assert set(trigpoint.read(field).points.ids) == {
        "A",
        "B",
        "C",
        "M" if answer == "Save" else "N",
    }


def test_the_field_book_takes_a_paste_and_changes_only_what_was_touched(user, field):
    def fill(book):
        assert book.sheet.rows()[0] == {
            "target": "A",
            "direction": "257.0447",
            "distance": "640.313",
            "set": "1",
            "face": "1",
        }
        type_cell(book.sheet, 0, "distance", "640,312")
        click_cell(book.sheet, 1, book.sheet.columns.index("distance"))
        QTest.keyClick(book.sheet, Qt.Key.Key_Delete)
        paste(
            book.sheet,
            3,
            "target",
            "Set\tTarget\tDirection\tDistance\r\n1\t007\t100,0000\t50,000\r\n1\t008\t200,0000\tfar\r\n",
        )
        press(book.ok)
        assert "line 5" in book.problem.text()
        assert "'far' is not a number" in book.problem.text()
        paste(book.sheet, 4, "distance", "25")
        press(book.ok)

    before = state(user)
    user.tool("book")
    with_dialog(lambda: user.click(user.at("N")), fill)
    assert len(set(before[1]) & set(state(user)[1])) == 8
    user.adjust()
    points = by_id(user.result.points)
    assert math.dist((points["007"]["east"], points["007"]["north"]), (500550, 5200400)) < 0.003
    assert math.dist((points["008"]["east"], points["008"]["north"]), (500500, 5200375)) < 0.003
    user.tool("undo")
    assert state(user) == before
    with sqlite3.connect(field) as database:
        assert database.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_a_point_placed_only_by_the_adjustment_can_be_snapped_to(user):
    def fill(book):
        paste(book.sheet, 3, "target", "P\t50\t\t\t300\t\t\t\t1")
        press(book.ok)

    user.tool("book")
    with_dialog(lambda: user.click(user.at("N")), fill)
    user.adjust()
    draw(user, "B", "P", "distance", "587.5")
    assert [f["type"] for f in sights(user, "P")] == ["direction", "distance", "distance"]
