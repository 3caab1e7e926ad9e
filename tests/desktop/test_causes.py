"""The cause of a misfit in the dock and on the map, and the click that mends it."""

import pytest
import trigpoint
from driver import press
from mistakes import MISTAKES, alter, move, spatial, swap_axes
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from survey import by_id

GREEN, RED = "#0a7d4f", "#d01c1c"


def stored(project):
    return [
        sorted(
            (*map(str, one.attributes()), one.geometry().asWkt(6)) for one in layer.getFeatures()
        )
        for layer in (project.points, project.observations)
    ]


@pytest.mark.parametrize(
    "mistake",
    [
        "control 4 cm", "control height", "swapped axes", "counter-clockwise", "feet", "prism",
        "horizontal", "no instrument height", "set up twice", "targets swapped", "one name",
    ],
)  # fmt: skip
def test_one_click_mends_the_mistake_and_one_undoes_that(user, opened, mistake):
    survey = spatial(seed=len(mistake))
    MISTAKES[mistake][0](survey)
    opened(*survey.tables())
    before, panel = stored(user.project), user.dock.causes
    user.adjust()
    assert RED in user.dock.verdict.styleSheet()
    assert panel.remedies[0].cause.cause == MISTAKES[mistake][1]
    assert panel.remedies[0].cause.explanation in user.dock.verdict.text()
    assert stored(user.project) == before
    press(panel.apply)
    user.settle()
    assert user.result.summary["variance_factor"] < 1.4
    assert not user.result.undetermined
    assert not panel.isVisible()
    assert not panel.marks.bands
    user.tool("undo")
    assert stored(user.project) == before


def test_the_blamed_point_is_ringed_and_the_control_is_listed(user, opened):
    survey = spatial()
    true = survey.truth["K1"]
    move(survey, "K1", 0.032, -0.024, 0)
    path = opened(*survey.tables())
    user.adjust()
    ring = user.dock.causes.marks.bands["blamed_points"].asGeometry().centroid().asPoint()
    assert (ring.x(), ring.y()) == pytest.approx(true[:2], abs=0.05)
    assert user.dock.tabs.isTabVisible(user.dock.tabs.indexOf(user.dock.control))
    assert user.dock.control.model().rowCount() == 4
    press(user.dock.causes.apply)
    user.settle()
    assert GREEN in user.dock.verdict.styleSheet()
    user.tool("save")
    point = by_id(trigpoint.adjust(trigpoint.read(path)).points)["K1"]
    assert (point["east"], point["north"]) == pytest.approx(true[:2], abs=0.005)


def test_of_two_causes_the_user_picks_one(user, opened):
    survey = spatial()
    swap_axes(survey)
    opened(*survey.tables())
    user.adjust()
    panel = user.dock.causes
    (option,) = [one for one in panel.options.buttons() if one.text() == "Swap east and north"]
    QTest.mouseClick(option, Qt.MouseButton.LeftButton, pos=QPoint(8, option.height() // 2))
    assert "swapped" in panel.explanation.text()
    press(panel.apply)
    user.settle()
    assert spatial().worst_error(user.result) < 0.01


def test_an_edit_withdraws_the_offer(user, opened):
    survey = spatial()
    alter(survey, "slope_distance", lambda v: v - 0.03)
    opened(*survey.tables())
    user.adjust()
    assert user.dock.causes.isVisible()
    user.bench.editor.switch([1], False)
    user.settle()
    assert not user.dock.causes.isVisible()
