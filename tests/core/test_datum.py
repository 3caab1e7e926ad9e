import numpy as np
import pytest
import trigpoint
from survey import Survey, by_id, grid

BLOCK = {
    "A": (0, 0, 10),
    "B": (700, 50, 90),
    "C": (650, 800, 20),
    "D": (-40, 600, 300),
    "E": (300, 350, 500),
}


def complete(*kinds, fixed=()):
    survey = Survey(BLOCK, fixed, noise=1.0).give_approximations(0.3)
    for station in BLOCK:
        others = [name for name in BLOCK if name != station]
        for kind in kinds:
            if kind == "directions":
                survey.directions(station, others)
                continue
            for target in others:
                getattr(survey, kind)(
                    station, target, *((1.5, 0.3) if kind in ("slope", "zenith") else ())
                )
    return survey


@pytest.mark.parametrize(
    ("kinds", "defect"),
    [
        (["level"], 1), (["distance"], 3), (["directions"], 4), (["azimuth"], 3),
        (["azimuth", "distance"], 2), (["distance", "level"], 4), (["slope"], 6),
        (["slope", "zenith"], 4), (["directions", "zenith"], 5), (["slope", "level"], 4),
        (["slope", "zenith", "azimuth"], 3),
    ],
)  # fmt: skip
def test_the_defect_is_found_and_the_points_stay_in_place_on_average(kinds, defect):
    survey = complete(*kinds)
    result = survey.adjust(free=True)
    assert result.summary["defect"] == defect
    assert sum(row["redundancy"] for row in result.observations) == pytest.approx(
        result.summary["dof"]
    )
    assert result.summary["variance_factor"] < 3
    for axis, key in enumerate(("east", "north", "height")):
        assert sum(
            row[key] - survey.approximate[row["id"]][axis] for row in result.points
        ) == pytest.approx(0, abs=1e-6)


def test_the_datum_changes_no_residual_and_inner_constraints_give_the_least_variance():
    survey = complete("directions", "distance")
    on_all, on_two = survey.adjust(free=True), survey.adjust(datum_points=["A", "C"])
    assert on_all.tables["observations"]["residual"] == pytest.approx(
        on_two.tables["observations"]["residual"], abs=1e-5
    )
    assert sum(
        by_id(on_two.points)[name]["east"] - survey.approximate[name][0] for name in "AC"
    ) == pytest.approx(0, abs=1e-6)
    traces = [
        sum(row["sd_east"] ** 2 + row["sd_north"] ** 2 for row in r.points)
        for r in (on_all, on_two)
    ]
    assert traces[0] < traces[1]
    assert [row["role"] for row in on_two.points] == ["datum", "new", "datum", "new", "new"]


def test_a_free_network_needs_no_coordinates_at_all():
    survey = grid(5)
    survey.fixed = {}
    points = by_id(survey.adjust(free=True).points)
    found = np.hypot(*(points["0/0"][key] - points["4/4"][key] for key in ("east", "north")))
    assert found == pytest.approx(np.hypot(*survey.vector("0/0", "4/4")[:2]), abs=0.01)


def test_weighted_control_is_the_weighted_mean(file):
    points = file("p.csv", "id,height,sd_height [mm]\nA,100.000,3\nB,101.010,4\n")
    result = trigpoint.adjust(
        trigpoint.read(
            points,
            file("o.csv", "station,target,height_difference,sd_height_difference [mm]\nA,B,1,5"),
        )
    )
    assert [row["height"] for row in result.points] == pytest.approx(
        [100 + 0.01 * 9 / 50, 101.01 - 0.01 * 16 / 50]
    )
    assert {row["role"] for row in result.points} == {"weighted"}


@pytest.mark.parametrize(
    ("kinds", "fixed", "words"),
    [
        (["distance"], "", "shift in plan and rotate, not being connected to any fixed point"),
        (["directions", "distance"], "A", "can still rotate, being held only at A"),
        (["directions"], "A", "rotate and change scale"),
        (["level"], "", "shift in height"),
        (["slope"], "AB", "tilt"),
    ],
)
@pytest.mark.parametrize("approximate", [True, False])
def test_a_missing_datum_is_named(kinds, fixed, words, approximate):
    survey = complete(*kinds, fixed=fixed)
    survey.approximate = survey.approximate if approximate else {}
    with pytest.raises(trigpoint.AdjustmentError, match=f"no datum: .*{words}"):
        survey.adjust()


def test_with_no_known_height_positions_are_solved_and_heights_withheld():
    survey = complete("directions", "slope", "zenith", fixed={"A": "EN", "B": "EN"})
    survey.approximate = {}
    result = survey.adjust()
    assert survey.worst_error(result) < 0.01
    assert {row["height"] for row in result.points} == {None}
    assert "No height is fixed" in " ".join(result.warnings)


def test_one_fixed_coordinate_holds_just_that():
    survey = complete("distance", fixed={"A": "EN", "B": "N"})
    result = survey.adjust()
    row = by_id(result.points)["B"]
    assert (result.summary["defect"], row["north"], row["sd_north"]) == (0, 50, 0)
    assert row["sd_east"] > 0
    assert survey.worst_error(result) < 0.01


def test_observations_between_fixed_points_are_still_tested():
    result = complete("distance", fixed=list(BLOCK)).adjust()
    assert (result.summary["unknowns"], result.summary["dof"]) == (0, 20)
    assert [row["redundancy"] for row in result.observations] == pytest.approx([1] * 20)
