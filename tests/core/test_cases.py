"""The acceptance cases, run through the command line by their own checker."""

import json
import shlex
import subprocess
import sys

import numpy as np
import pytest
import trigpoint
from checkout import COMMAND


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
        ("ellipsoid", 2),
    ],
)
def test_cases(shared, folder, count):
    checker = [sys.executable, shared / "tools/check-cases", shared / "cases" / folder]
    run = subprocess.run(
        [*checker, "--command", shlex.join(COMMAND)], capture_output=True, text=True
    )
    assert run.stdout.strip() == f"{count} passed, 0 failed"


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
