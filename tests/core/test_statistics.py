"""Precision and reliability against dense textbook formulas and against simulation."""

import math

import numpy as np
import pytest
import trigpoint
from scipy import stats
from survey import ARCSEC, Survey, by_id, grid, table

NEW = ("N", "M")


def small(seed=0):
    truth = {"A": (0, 0), "B": (900, 100), "C": (300, 1100), "N": (400, 350), "M": (800, 800)}
    survey = Survey(truth, "ABC", seed, noise=1.0)
    for station, targets in (("N", "ABCM"), ("M", "BCN")):
        for backsight, target in zip(targets, targets[1:]):
            survey.angle(station, backsight, target)
        for target in targets:
            survey.distance(station, target)
    for number, row in enumerate(survey.rows):
        row["id"] = number
    return survey


def dense(survey, correlation):
    """The design by differences, with the weights and cofactors."""

    def computed(shift):
        moved = small()
        moved.truth.update(
            {
                name: np.add(survey.truth[name], (*shift[2 * k : 2 * k + 2], 0))
                for k, name in enumerate(NEW)
            }
        )
        moved.rows, moved.noise = [], 0
        for row in survey.rows:
            ends = (
                (row["station"], row["backsight"], row["target"])
                if "backsight" in row
                else (row["station"], row["target"])
            )
            (moved.angle if len(ends) == 3 else moved.distance)(*ends)
        return np.array([row["value"] for row in moved.rows])

    design = np.column_stack(
        [(computed(step) - computed(-step)) / 2e-3 for step in 1e-3 * np.eye(4)]
    )
    sd = np.array([row["sd"] for row in survey.rows])
    weight = np.linalg.inv(np.outer(sd, sd) * correlation)
    return design, weight, np.linalg.inv(design.T @ weight @ design)


@pytest.mark.parametrize("correlated", [False, True])
def test_against_dense_formulas(correlated):
    survey = small()
    correlation, pairs = (
        np.eye(len(survey.rows)),
        [(0, 1, -0.5), (1, 2, -0.5), (3, 9, 0.3)] * correlated,
    )
    for first, second, value in pairs:
        correlation[first, second] = correlation[second, first] = value
    columns = ("first", "second", "correlation")
    result = trigpoint.adjust(
        trigpoint.read(
            *survey.tables(), table("c", columns, [dict(zip(columns, p)) for p in pairs])
        ),
        a_priori=False,
    )
    design, weight, cofactors = dense(survey, correlation)
    unit = np.array([ARCSEC if row["type"] == "angle" else 1 for row in survey.rows])

    def column(key, scale=1):
        return np.array([row[key] for row in result.observations]) * scale

    def close(found, expected):
        return np.allclose(found, expected, rtol=2e-4, atol=0)

    residual = column("residual", unit)
    assert np.abs(cofactors @ design.T @ weight @ residual).max() < 1e-7
    factor = residual @ weight @ residual / (len(residual) - 4)
    assert result.summary["variance_factor"] == pytest.approx(factor)
    spread = np.linalg.inv(weight) - design @ cofactors @ design.T
    bias = np.diag(weight @ spread @ weight)
    detectable = 4.132 / np.sqrt(bias)  # Baarda's 0.1 % and 80 %
    assert close(column("redundancy"), np.diag(spread @ weight))
    assert close(column("normalised_residual"), weight @ residual / np.sqrt(bias))
    assert close(column("mdb", unit), detectable)
    assert close(
        column("sd_adjusted", unit), np.sqrt(factor * np.diag(design @ cofactors @ design.T))
    )
    shifts = cofactors @ design.T @ weight * detectable
    assert close(column("mdb_factor") ** 2, np.diag(shifts.T @ np.linalg.inv(cofactors) @ shifts))
    for row, shift in zip(result.observations, shifts.T):
        own = [
            math.hypot(*shift[2 * k : 2 * k + 2])
            for k, name in enumerate(NEW)
            if name in row.values()
        ]
        assert row["mdb_shift"] == pytest.approx(max(own), rel=2e-4)
    relative = next(
        row for row in result.to_dict()["relative_ellipses"] if {row["from"], row["to"]} == set(NEW)
    )
    for row, pick in (
        (by_id(result.points)["N"], np.eye(4)[:2]),
        (relative, np.eye(4)[2:] - np.eye(4)[:2]),
    ):
        variances, directions = np.linalg.eigh(factor * pick @ cofactors @ pick.T)
        assert close([row["ellipse_minor"], row["ellipse_major"]], np.sqrt(variances))
        assert row["ellipse_azimuth"] == pytest.approx(
            math.degrees(math.atan2(*directions[:, 1])) % 180, abs=0.01
        )


def test_reported_precision_and_global_test_match_the_real_scatter():
    results = [small(seed).give_approximations().adjust(a_priori=True) for seed in range(300)]
    rows = [by_id(result.points)["M"] for result in results]
    for key in ("east", "north"):
        assert np.std([row[key] for row in rows]) == pytest.approx(rows[0][f"sd_{key}"], rel=0.12)
    assert np.mean(
        [result.summary["global_test"]["passed"] for result in results]
    ) == pytest.approx(0.95, abs=0.03)
    assert (
        np.mean([any(row["suspect"] for row in result.observations) for result in results]) < 0.08
    )


def test_the_limits_are_the_quantiles():
    summary = small().adjust(confidence=0.9, a_priori=False).summary
    dof, test = summary["dof"], summary["global_test"]
    assert [test["lower"], test["upper"]] == pytest.approx(stats.chi2.ppf([0.05, 0.95], dof) / dof)
    assert summary["ellipse_factor"] == pytest.approx(math.sqrt(2 * stats.f.ppf(0.9, 2, dof)))
    # Pope's tau: its square over the redundancy has a beta distribution.
    tau = summary["critical_value"] / summary["scale"]
    assert stats.beta.cdf(tau**2 / dof, 0.5, (dof - 1) / 2) ** summary[
        "observations"
    ] == pytest.approx(0.9)
    summary = small().adjust(confidence=0.9, a_priori=True).summary
    assert (1 - 2 * stats.norm.sf(summary["critical_value"])) ** summary[
        "observations"
    ] == pytest.approx(0.9)


def test_planning_needs_no_values_and_agrees_with_the_survey():
    survey = grid(4).give_approximations(0.001)
    measured = survey.adjust(a_priori=True)
    for row in survey.rows:
        row["value"] = "?"
    planned = trigpoint.plan(survey.network())
    for table_name, key in (
        ("points", "sd_east"),
        ("observations", "mdb"),
        ("observations", "redundancy"),
    ):
        assert planned.tables[table_name][key] == pytest.approx(
            measured.tables[table_name][key], rel=1e-4
        )
    assert (planned.summary["variance_factor"], planned.observations[0]["residual"]) == (None, None)
    with pytest.raises(trigpoint.InputError, match=r"line 2: .*no value"):
        survey.adjust()
    del survey.approximate["1/1"]
    with pytest.raises(trigpoint.AdjustmentError, match="missing for 1/1"):
        trigpoint.plan(survey.network())


def test_variance_components_recover_each_groups_true_precision():
    survey = grid(14)
    for row in survey.rows:
        row["sd"] *= 3 if row["type"] == "direction" else 0.4
    result = survey.adjust(variance_components=True)
    scales = {row["group"]: row["applied_scale"] for row in result.to_dict()["groups"]}
    assert scales == pytest.approx({"direction": 1 / 3, "distance": 1 / 0.4}, rel=0.12)
    assert result.summary["variance_factor"] == pytest.approx(1, abs=0.01)
