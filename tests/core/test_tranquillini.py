import cmath
import math

import pytest
import trigpoint
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from survey import by_id
from trigpoint.core import examples
from trigpoint.core.resection.tranquillini import tranquillini


@pytest.fixture(scope="module")
def steinhaus():
    return trigpoint.adjust(trigpoint.read(*examples.files("steinhaus")))


@pytest.mark.parametrize(
    ("name", "printed", "recomputed", "millimetres"),
    [
        ("1P0", (8775.16, -6123.32), (8775.149, -6123.310), (7.7, 7.1)),
        ("2P0", (7242.62, -5247.20), (7242.617, -5247.209), (14.2, 16.9)),
    ],
)
def test_the_papers_coordinates(steinhaus, name, printed, recomputed, millimetres):
    row = by_id(steinhaus.points)[name]
    y_x = (-row["east"], -row["north"])
    assert y_x == pytest.approx(recomputed, abs=0.0005)
    assert y_x == pytest.approx(printed, abs=0.015)
    assert (1000 * row["sd_east"], 1000 * row["sd_north"]) == pytest.approx(millimetres, abs=0.05)


def test_the_church_lies_at_steinhaus(steinhaus):
    row = by_id(steinhaus.points)["P1"]
    assert (row["latitude"], row["longitude"]) == pytest.approx((48.116, 14.020), abs=0.0005)


def test_the_papers_computation_sheet(steinhaus):
    (figure,) = steinhaus.figures
    lines = {line.label.split(",")[0].split(" (")[0]: line for line in figure.sheet}
    lengths = {
        "R₁": 1250.24,
        "R₂": 644.48,
        "R₃": 1771.07,
        "Ray P2 → 1P0": 10**3.0995738,
        "Ray P3 → 1P0": 10**3.0335686,
    }
    lengths.update(
        {
            "Ray 1P0 → 2P0": 10**3.2468166,
            "Ray P2 → 2P0": 10**3.1840474,
            "Ray P3 → 2P0": 10**2.8718903,
        }
    )
    for label, printed in lengths.items():
        assert lines[label].value == pytest.approx(printed, abs=0.02)
        assert lines[label].check in (None, pytest.approx(lines[label].value, abs=1e-6))
    angles = {
        "σ at P2": (145, 58, 55),
        "b at P1": (30, 11, 51),
        "c at P3": (77, 21, 17),
        "Bearing P2 → 2P0": (343, 55, 54),
    }
    for label, (degrees, minutes, seconds) in angles.items():
        assert 3600 * lines[label].value == pytest.approx(
            3600 * degrees + 60 * minutes + seconds, abs=2
        )
    assert lines["2P0: closed form against least squares"].value < 1e-6


def angles_of(p1, p2, p3, first, second):
    corners = ((first, p1, p2), (first, p2, p3), (first, p3, second), (second, first, p3))
    return [cmath.phase((end - at) / (start - at)) % math.tau for at, start, end in corners]


places = st.builds(complex, st.integers(-2000, 2000), st.integers(-2000, 2000))


@settings(max_examples=400)
@given(st.lists(places, min_size=5, max_size=5, unique=True))
@example([1j, 19j, 1 + 0j, -1 + 38j, 0j])  # the first station in line with P2 and P3
def test_every_quadrant_and_either_side(points):
    p1, p2, p3, first, second = points
    alpha, beta, gamma, delta = angles = angles_of(*points)
    assume(min(abs(math.sin(gamma)), abs(math.sin(delta))) > 0.01)
    assume(abs(math.sin(alpha + beta + cmath.phase((p1 - p2) / (p3 - p2)))) > 0.01)
    found = tranquillini((p1, p2, p3), *angles)
    assert (found.first, found.second) == pytest.approx((first, second), abs=1e-5)
    assert found.closure < 1e-4
    assert [ray.check for ray in found.rays] == pytest.approx(
        [ray.length for ray in found.rays], abs=1e-4
    )


def test_a_station_in_line_with_two_known_points():
    points = (0j, 1000 + 0j, 700 + 900j, 400 + 0j, -300 + 600j)
    found = tranquillini(points[:3], *angles_of(*points))
    assert (found.first, found.second) == pytest.approx(points[3:], abs=1e-6)


def test_impossible_figures_are_refused():
    points = (1000 + 0j, 1000j, -1000 + 0j, -1000j, 300 - 1700j)
    with pytest.raises(trigpoint.AdjustmentError, match="danger circle"):
        tranquillini(points[:3], *angles_of(*points))
    alpha, *rest = angles_of(*points[:3], -200j, points[4])
    with pytest.raises(trigpoint.AdjustmentError, match="No figure"):
        tranquillini(points[:3], alpha + math.pi, *rest)
