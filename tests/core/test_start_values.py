"""Figures of every kind solve with no approximate coordinates."""

import cmath
import math
import random

import numpy as np
import pytest
import trigpoint
from hypothesis import given, settings
from hypothesis import strategies as st
from survey import Survey, grid
from trigpoint.core.start.construction import Construction

PLACES = {
    "A": (-900, 700, 20), "B": (100, 1300, 180), "C": (1100, 600, 60), "D": (1000, -900, 350),
    "E": (-200, -1300, 40), "F": (-1200, -500, 420),
    "P": (-350, 250, 110), "Q": (300, 100, 230), "R": (350, -450, 150), "S": (-400, -500, 290),
}  # fmt: skip
# A set of directions is "station>targets". Other types are "type:station,target".
FIGURES = {
    "polar": "A>BP distance:AP",
    "intersection": "A>BP C>BP",
    "side intersection": "A>BP P>AC",
    "arc section": "distance:AP distance:BP distance:DP",
    "three-point": "P>ABD",
    "three-point by angles": "angle:PAB angle:PBD",
    "free station": "P>AD distance:PA distance:PD",
    "azimuths": "azimuth:AP azimuth:PC",
    "Hansen": "P>ABQ Q>ABP",
    "Marek": "P>AFQ Q>CDP",
    "Tranquillini": "P>FABQ Q>PB",
    "chain of four": "P>ABQ Q>PCR R>QDS S>REF",
    "ring of three": "P>AQR Q>CPR R>DEPQ",
    "traverse with no orientation": "P>AQ Q>PR R>QD distance:AP distance:PQ distance:QR distance:RD",
    "traverse closed by one sight": "P>AQ Q>PR R>QDC distance:AP distance:PQ distance:QR",
    "one-way sights only": "P>ABDQ Q>CD",
    "cluster of distances": "distance:PQ distance:QR distance:RS distance:SP distance:PR distance:QS "
    "distance:AP distance:AS distance:CQ distance:CP distance:ER distance:ES",
    "spheres": "slope:AP slope:BP slope:DP slope:FP",
    "zenith angles to known heights": "P>AD zenith:PA zenith:PD zenith:PF zenith:PB",
    "tacheometry": "P>ABQ slope:PA zenith:PA slope:PB zenith:PB slope:PQ zenith:PQ",
    "levelling": "level:AP level:PQ level:RQ level:RD",
}


def figure(name, seed, mirrored=False):
    rng = random.Random(seed)
    turn = cmath.rect(10 ** rng.uniform(-0.5, 0.5), rng.uniform(0, math.tau))
    shift = complex(rng.uniform(-1e6, 1e6), rng.uniform(-6e6, 6e6))
    truth = {}
    for point, (east, north, height) in rng.sample(sorted(PLACES.items()), len(PLACES)):
        z = complex(east + rng.uniform(-60, 60), north + rng.uniform(-60, 60))
        z = shift + turn * (z.conjugate() if mirrored else z)
        if point in "".join(word.split(":")[-1] for word in FIGURES[name].split()):
            truth[point] = (z.real, z.imag, height * abs(turn))
    survey = Survey(truth, [point for point in truth if point < "P"], seed, noise=1.0)
    for word in FIGURES[name].split():
        if ">" in word:
            survey.directions(word[0], word[2:])
        else:
            getattr(survey, word.split(":")[0])(*word.split(":")[1])
    rng.shuffle(survey.rows)
    return survey


@pytest.mark.parametrize("name", FIGURES)
@settings(max_examples=8)
@given(seed=st.integers(0, 10**6), mirrored=st.booleans())
def test_figures_rotated_mirrored_and_shuffled(name, seed, mirrored):
    survey = figure(name, seed, mirrored)
    result = survey.adjust(a_priori=True)
    assert result.undetermined == []
    assert len(result.points) == len(survey.truth)
    for row in result.points:
        for key, true in zip(("east", "north", "height"), survey.truth[row["id"]]):
            assert not row[f"sd_{key}"] or abs(row[key] - true) < 5 * row[f"sd_{key}"] < 2


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("three-point", "three_point"), ("Hansen", "hansen"), ("Marek", "marek"),
        ("Tranquillini", "tranquillini"), ("chain of four", "combined"),
        ("intersection", None), ("free station", None),
    ],
)  # fmt: skip
def test_classical_figures_are_named(name, kind):
    assert [found.kind for found in figure(name, 1).adjust().figures] == ([kind] if kind else [])


def test_a_combined_resection_of_any_length():
    rng = random.Random(3)
    stations = {f"N{k}": (300 * k, rng.uniform(-90, 90)) for k in range(90)}
    known = {
        f"K{k}": (300 * k + rng.uniform(-400, 400), rng.choice([-700, 700])) for k in range(92)
    }
    survey = Survey({**stations, **known}, list(known))
    for k in range(90):
        ends = {0: ["K0"], 89: ["K91"]}.get(k, [])
        survey.directions(
            f"N{k}", [f"N{j}" for j in (k - 1, k + 1) if 0 <= j < 90] + [f"K{k + 1}", *ends]
        )
    result = survey.adjust()
    assert (result.undetermined, survey.worst_error(result) < 1e-4) == ([], True)


def free_stations(side):
    """No station sees another, so no orientation can be carried along."""
    marks = grid(side, directions=False, distances=False)
    cells = [(i, j) for i in range(side - 1) for j in range(side - 1)]
    survey = Survey(
        {**marks.truth, **{f"S{i}/{j}": (500 * i + 250, 500 * j + 250) for i, j in cells}},
        marks.fixed,
        noise=3,
    )
    for i, j in cells:
        targets = [f"{i + a}/{j + b}" for a in (0, 1) for b in (0, 1)]
        survey.directions(f"S{i}/{j}", targets)
        for target in targets:
            survey.distance(f"S{i}/{j}", target)
    return survey


@pytest.mark.parametrize(
    "make",
    [
        lambda: grid(50, distances=False),
        lambda: grid(50, directions=False, diagonals=True),
        lambda: free_stations(45),
    ],
    ids=["directions", "distances", "free stations"],
)
def test_errors_do_not_pile_up_over_thousands_of_points(make):
    survey = make()
    network = survey.network()
    points = network.points
    built = Construction(network.observations, points.xyz, points.xyz, points.datum[:, 0])
    error = built.xyz[:, :2] - np.array([survey.truth[name][:2] for name in points.ids])
    assert np.abs(error).max() < 2  # metres, in a network 25 km across


def test_a_traverse_of_a_thousand_legs():
    rng = random.Random(1)
    truth = {f"T{k}": (200 * k + rng.uniform(-50, 50), rng.uniform(-90, 90)) for k in range(1001)}
    names = list(truth)
    survey = Survey(truth, [names[0], names[-1]])
    survey.distance(*names[:2])
    for back, station, fore in zip(names, names[1:], names[2:]):
        survey.directions(station, [back, fore])
        survey.distance(station, fore)
    assert survey.worst_error(survey.adjust()) < 1e-4


@pytest.mark.parametrize("error", [30, 3000])
def test_rough_or_wrong_approximate_coordinates_do_no_harm(error):
    survey = grid(5).give_approximations(error)
    assert survey.worst_error(survey.adjust()) < 0.02


def test_approximate_coordinates_that_all_coincide_do_no_harm():
    survey = grid(4)
    survey.approximate = dict.fromkeys(survey.truth, (0, 0, 0))
    assert survey.worst_error(survey.adjust()) < 0.02


def test_vectors(file):
    rows = "station,target,delta_east,delta_north,delta_height\nA,P,10,20,3\nQ,P,-5,7,1\n"
    result = trigpoint.adjust(
        trigpoint.read(
            file("p.csv", "id,east,north,height,fixed\nA,1,2,3,ENH"), file("o.csv", rows)
        )
    )
    assert [result.points[2][key] for key in ("east", "north", "height")] == pytest.approx(
        [16, 15, 5]
    )
