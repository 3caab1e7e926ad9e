import pytest
from driver import choose, pause, press, type_cell, type_into, wait, with_dialog
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QLocale
from qgis.utils import iface
from survey import by_id
from trigpoint.core.text import language, use_language
from trigpoint.plugin.plugin import Plugin


@pytest.fixture(autouse=True, params=["de", "fr"])
def spoken(request):
    before = QLocale()
    QLocale.setDefault(QLocale(request.param))
    use_language(request.param)
    yield request.param
    QLocale.setDefault(before)
    use_language("en")


def last_observation(user):
    return min(user.project.observations.getFeatures(), key=lambda feature: feature.id())


def test_the_plugin_takes_the_language_of_qgis(spoken):
    use_language("en")
    before = QgsApplication.instance().translation()
    QgsApplication.setTranslation(spoken)
    try:
        Plugin(iface)
    finally:
        QgsApplication.setTranslation(before)
    assert language() == spoken


def test_the_legend_of_a_project_is_translated(user, field, spoken):
    labels = [rule.label() for rule in user.project.points.renderer().rootRule().children()]
    assert {"de": "Festpunkt", "fr": "Point fixe"}[spoken] in labels


def test_a_decimal_comma_in_the_point_dialog(user, field):
    def fill(dialog):
        for edit, text in zip([*dialog.position, dialog.height], ("500500,25", "5200400,5", "3,5")):
            type_into(edit, text)
        press(dialog.ok)

    user.tool("edit_point")
    with_dialog(lambda: user.click(user.at("N")), fill)
    point = user.project.point("N")
    assert (*point.geometry().asPoint(), point["height"]) == pytest.approx(
        (500500.25, 5200400.5, 3.5), abs=1e-6
    )


def test_a_decimal_comma_in_the_observation_dialog(user, field):
    def fill(dialog):
        choose(dialog.kind, "slope_distance")
        type_into(dialog.value, "1081,665")
        type_into(dialog.sd, "2,5")
        type_into(dialog.heights["target_height"], "1,300")
        press(dialog.ok)

    user.tool("draw")
    user.click(user.at("B"))
    with_dialog(lambda: user.click(user.at("C")), fill)
    row = last_observation(user)
    assert (row["value"], row["sd"], row["target_height"]) == pytest.approx((1081.665, 2.5, 1.3))


def test_a_decimal_comma_in_the_field_book(user, field):
    def fill(book):
        type_into(book.sd_angle, "7,5")
        type_cell(book.sheet, 3, "target", "Q")
        type_cell(book.sheet, 3, "direction", "12,345")
        press(book.ok)

    user.tool("book")
    with_dialog(lambda: user.click(user.at("N")), fill)
    row = last_observation(user)
    assert (row["value"], row["sd"]) == pytest.approx((12.345, 7.5))


def test_a_decimal_comma_in_the_resection_dialog(user, field, spoken):
    user.project.points.selectByExpression("\"id\" <> 'N'")
    iface.setActiveLayer(user.project.points)
    user.bench.resect()
    dialog = user.bench.resection
    type_into(dialog.sd, "7,5")
    for row, reading in enumerate(("257,0447", "134,4042", "389,4863")):
        type_cell(dialog.sheet, row, "station", "R")
        type_cell(dialog.sheet, row, "direction", reading)
    pause(0.3)
    wait(lambda: dialog.result, 5)
    point = by_id(dialog.result.points)["R"]
    assert (point["east"], point["north"]) == pytest.approx((500500, 5200400), abs=0.005)
    assert {"de": "Rückwärtseinschnitt", "fr": "Relèvement"}[spoken] in dialog.outcome.toPlainText()
    dialog.reject()
