"""The acceptance cases, run through the command line by their own checker."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
import trigpoint
from checkout import COMMAND
from survey import by_id
from trigpoint.core.kinds import Kind


@pytest.mark.parametrize(
    ("folder", "count"),
    [
        ("gama", 36),
        pytest.param("gama-no-approx", 41, marks=pytest.mark.slow),
        ("resection", 7),
        ("sky", 4),
        ("classical", 3),
        ("combined", 1),
        ("moon", 1),
        ("ellipsoid/known-deflections", 1),
    ],
)
def test_cases(shared, folder, count):
    checker = [sys.executable, shared / "tools/check-cases", shared / "cases" / folder]
    run = subprocess.run(
        [*checker, "--command", shlex.join(COMMAND)], capture_output=True, text=True
    )
    assert run.stdout.strip() == f"{count} passed, 0 failed"


@pytest.fixture
def melbourne(shared):
    folder = shared / "cases/ellipsoid/melbourne"
    network = trigpoint.read(*(folder / f"urban-network.{kind}" for kind in ("geo", "msr", "stn")))
    return network, json.loads((folder / "melbourne.case.json").read_text())


def test_melbourne_as_dynadjust_1_2_8_adjusts_it(melbourne):
    result = trigpoint.adjust(melbourne[0])
    assert (len(result.points), result.summary["dof"]) == (149, 742)
    assert result.summary["weighted_squares"] == pytest.approx(636.41, abs=0.5)
    station = by_id(result.points)["1"]["geocentric"]
    assert [station[axis] for axis in "xyz"] == pytest.approx(
        [-4131186.4691, 2897197.7160, -3888283.1360], abs=2e-4
    )


def test_melbourne_as_published_once_the_sign_error_of_dynadjust_1_0_3_is_put_in(melbourne):
    """That version subtracted the deflection from zenith angles; see docs/validation.md."""
    network, case = melbourne
    rows, chart = network.observations, network.chart
    zenith = rows.kind == Kind.ZENITH
    start, end = (network.points.xyz[ends[zenith], :2] for ends in (rows.station, rows.target))
    east, north = np.einsum("nij,nj->in", chart.ground_scale(*start.T), end - start)
    xi, eta = network.points.deflection[rows.station[zenith]].T
    rows.value[zenith] -= 2 * (xi * north + eta * east) / np.hypot(east, north)
    result, expected, tolerance = trigpoint.adjust(network), case["expect"], case["tolerance"]
    assert result.summary["dof"] == expected["summary"]["dof"]
    assert result.summary["variance_factor"] == pytest.approx(
        expected["summary"]["variance_factor"], abs=tolerance["variance_factor"]
    )
    points = by_id(result.points)
    assert len(expected["points"]) == 149
    for name, point in expected["points"].items():
        for axis, value in point["geocentric"].items():
            assert points[name]["geocentric"][axis] == pytest.approx(value, abs=tolerance[axis])


def simulated(shared, tmp_path, *options):
    path = tmp_path / "network.gkf"
    subprocess.run(
        [sys.executable, shared / "tools/make-network", options[0], path, *options[1:]], check=True
    )
    return trigpoint.read(path), json.loads(path.with_suffix(".truth.json").read_text())


@pytest.mark.parametrize("options", [(), ("--directions-only",)])
def test_2500_points_with_no_approximate_coordinates(shared, tmp_path, options):
    network, truth = simulated(shared, tmp_path, "2500", "--no-approx", *options)
    result = trigpoint.adjust(network)
    assert len(result.points) == 2500
    assert result.summary["variance_factor"] == pytest.approx(1, abs=0.05)
    for row in result.points:
        error = np.subtract((row["east"], row["north"]), truth["points"][row["id"]])
        assert (np.abs(error) <= 5 * np.array([row["sd_east"], row["sd_north"]]) + 1e-5).all()


@pytest.mark.parametrize("seed", ["1", "2", "3"])
def test_snooping_finds_eight_blunders_among_400_points(shared, tmp_path, seed):
    network, truth = simulated(
        shared, tmp_path, "400", "--no-approx", "--blunders", "8", "--seed", seed
    )
    rows = trigpoint.adjust(network, snoop=True).observations
    rejected = {(row["type"], row["station"], row["target"]) for row in rows if row["rejected"]}
    assert rejected >= {("direction", *pair) for pair in truth["blunders"]}
    assert len(rejected) <= 9
