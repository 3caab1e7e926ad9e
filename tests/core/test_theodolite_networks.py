"""Directions and zenith angles that take their scale from one bar."""

import math
import random

import pytest
from survey import Survey


def hall(stations, held, tilt, reciprocal=True, lift=0.0, seed=0):
    """A ring of stations around six targets and the ends of a bar, 2 m long."""
    rng, radius = random.Random(seed), max(6, stations / 2)
    ring = {
        f"S{k}": (radius * math.sin(turn), radius * math.cos(turn), rng.uniform(1, 2))
        for k, turn in enumerate(math.tau * k / stations for k in range(stations))
    }
    targets = {f"T{k}": tuple(rng.uniform(-3, 3) for _ in "ENH") for k in range(6)}
    targets.update(B0=(0.5, 0, 1), B1=(0.5, 2 * math.cos(tilt), 1 + 2 * math.sin(tilt)))
    survey = Survey({**ring, **targets}, held, seed, noise=1.0)
    for k, station in enumerate(ring):
        beside = [f"S{(k + step) % stations}" for step in (-1, 1) if reciprocal]
        survey.directions(station, [*beside, *targets])
        instrument = lift * rng.uniform(1, 2)
        for target in [*beside, *targets]:
            survey.zenith(station, target, instrument, lift * (target in ring))
    if len(held) == 1:
        survey.azimuth("S0", "T0")
    survey.slope("B0", "B1", signal=lift / 10)
    return survey


def worst_scale_error(survey, result):
    at = {row["id"]: (row["east"], row["north"], row["height"]) for row in result.points}
    return max(
        abs(math.dist(at["S0"], at[name]) / math.dist(survey.truth["S0"], true) - 1)
        for name, true in survey.truth.items()
        if name != "S0"
    )


@pytest.mark.parametrize("held", [["S0"], ["S0", "S2"], []], ids=["azimuth", "two", "free"])
@pytest.mark.parametrize(
    ("stations", "tilt", "reciprocal", "lift"),
    [(4, 0.0, True, 0), (16, math.pi / 2, True, 1), (60, 0.7, True, 1), (24, 0.7, False, 0)],
)
def test_one_bar_gives_the_scale(held, stations, tilt, reciprocal, lift):
    survey = hall(stations, held, tilt, reciprocal, lift)
    result = survey.adjust(free=not held)
    assert result.undetermined == []
    assert worst_scale_error(survey, result) < 0.004  # four standard deviations of the bar


def test_a_wrong_zenith_angle_to_the_bar_does_not_spoil_the_scale():
    survey = hall(14, ["S0"], 0.7)
    wrong = next(row for row in survey.rows if (row["type"], row["target"]) == ("zenith", "B1"))
    wrong["value"] += 0.3
    result = survey.adjust(snoop=True)
    assert [row["line"] for row in result.observations if row["rejected"]] == [
        survey.rows.index(wrong) + 2
    ]
    assert worst_scale_error(survey, result) < 0.004
