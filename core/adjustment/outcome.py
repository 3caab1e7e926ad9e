"""Turns a solution into a Result: summary, tables and warnings."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Array
from ..columns import settings_record
from ..kinds import LENGTH
from ..network import Network
from ..resection.figures import find_figures
from ..result import Columns, Result
from ..solver.fitting import Fit
from ..solver.statistics import critical_value, ellipse_factor, global_test, tolerated_scale
from ..text import listing, tr
from . import tables
from .approximation import Start
from .geometry_checks import geometry_warnings
from .precision import Precision
from .selection import Selection
from .stored import compare_stored
from .tables import Solved

_MOST_NAMED = 20  # of one kind of warning; the tables have them all


@dataclass
class Outcome:
    active: Network
    fit: Fit
    precision: Precision
    rivals: dict[int, list[int]]
    gross: Array


def build_result(
    network: Network,
    start: Start,
    selection: Selection,
    outcome: Outcome,
    warnings: list[str],
    planned: bool,
) -> Result:
    fit, points, settings = outcome.fit, network.points, network.settings
    a_posteriori = fit.dof > 0 and not settings.a_priori
    scale = math.sqrt(fit.solution.squares / fit.dof) if a_posteriori else 1.0
    adjusted = selection.found.unknown.copy()
    adjusted[selection.found.floating, 2] = False
    # A coordinate that no observation needs is passed through, with no standard deviation.
    passed = np.isfinite(points.xyz) & ~selection.left & ~selection.found.unknown
    xyz = np.where(adjusted | passed, outcome.precision.xyz, np.nan)
    if not network.on_ellipsoid:
        xyz = np.where(passed, points.xyz, xyz)
    solved = Solved(outcome.active, fit, outcome.precision, xyz, adjusted, scale)

    tests = int((fit.reliability.bias_weight > 0).sum())
    limit = critical_value(tests, settings.confidence) * tolerated_scale(fit.statistic, fit.dof)
    suspect = (np.abs(fit.statistic) > limit) & ~fit.rejected
    listed = np.flatnonzero((adjusted | points.fixed).any(axis=1))
    result = Result(network, _summary(solved, a_posteriori, limit, planned), {})
    result.settings = settings_record(network)
    result.undetermined = [
        points.ids[p] for p in selection.reasons if not (adjusted | points.fixed)[p].any()
    ]
    result.positions = np.where(np.isnan(xyz), points.xyz, xyz)[:, :2]
    result.index = {"points": listed, "observations": np.flatnonzero(selection.used)}
    of_points = tables.point_table(solved)
    if network.chart:
        from .geodetic_tables import geodetic_columns, station_table  # bring in pyproj

        of_points.update(geodetic_columns(solved, network.chart))
    result.tables["points"] = {name: column[listed] for name, column in of_points.items()}
    result.tables["observations"] = tables.observation_table(solved, suspect, planned)
    result.tables["stations"] = {}
    if network.on_ellipsoid:
        result.tables["stations"], result.index["stations"] = station_table(solved)
    relative, result.index["relative_ellipses"] = tables.relative_table(solved)
    result.tables["relative_ellipses"] = relative
    result.tables["orientations"] = tables.orientation_table(solved)
    result.tables["groups"] = tables.group_table(solved, planned)
    result.tables["left_out"] = _left_out_table(network, selection)
    result.index["unused"] = np.flatnonzero(~selection.used)
    result.tables["solutions"] = selection.solutions
    result.tables["unused"] = tables.unused_table(network, selection.used)
    result.tables["reduction"] = network.reduction
    result.tables["stored"], about_stored = (
        ({}, [])
        if planned
        else compare_stored(network, np.where(adjusted | points.fixed, xyz, np.nan))
    )
    result.solved = _as_solved(outcome, selection)
    result.figures = find_figures(outcome.active, selection.known if network.on_ellipsoid else xyz)
    result.warnings = [
        *warnings,
        *about_stored,
        *_about_points(network, start, selection),
        *geometry_warnings(
            outcome.active, outcome.precision, np.where(adjusted | points.fixed, xyz, np.nan)
        ),
        *([] if planned else _about_observations(outcome, result.summary, suspect)),
    ]
    return result


def _as_solved(outcome: Outcome, selection: Selection) -> Network:
    """Datum points keep their given coordinates, since those define where a free network lies."""
    active, fit, datum = outcome.active, outcome.fit, selection.found.datum
    carrying = np.zeros_like(active.points.datum)
    if datum:
        carrying[datum.carriers] = active.points.datum[datum.carriers]
        carrying[selection.found.floating, 2] = True
    xyz = np.where(
        carrying & np.isfinite(active.points.xyz), active.points.xyz, outcome.precision.xyz
    )
    sd = fit.sd / np.sqrt(np.where(fit.rejected, 1.0, fit.share))
    points = replace(active.points, xyz=xyz, datum=carrying)
    rows = replace(active.observations, sd=sd)
    return replace(active, points=points, observations=rows).keep(np.flatnonzero(~fit.rejected))


def _summary(solved: Solved, a_posteriori: bool, limit: float, planned: bool) -> dict[str, Any]:
    fit, model, confidence = solved.fit, solved.precision.model, solved.network.settings.confidence
    squares = fit.solution.squares
    summary = {
        "planned": planned,
        "observations": int((~fit.rejected).sum()),
        "rejected": int(fit.rejected.sum()),
        "unknowns": len(model.free),
        "defect": fit.solution.normals.defect,
        "dof": fit.dof,
        "iterations": fit.solution.iterations,
        "weighted_squares": None if planned else squares,
        "variance_factor": squares / fit.dof if fit.dof > 0 and not planned else None,
        "global_test": None if planned else global_test(squares, fit.dof, confidence),
        "confidence": confidence,
        "critical_value": limit,
        "scaling": "a_posteriori" if a_posteriori else "a_priori",
        "ellipse_factor": ellipse_factor(confidence, fit.dof if a_posteriori else None),
    }
    if solved.network.on_ellipsoid:
        where = np.array([model.layout.refraction])
        summary["refraction"] = float(fit.solution.state[where[0]])
        summary["sd_refraction"] = (
            solved.scale * math.sqrt(solved.precision.variance(where)[0]) or None
        )
    return summary


def _left_out_table(network: Network, selection: Selection) -> Columns:
    points = list(selection.reasons)
    settled = selection.found.unknown | network.points.fixed
    part = np.where(selection.left[points, :2].any(axis=1), "position", "height").astype(object)
    part[~settled[points].any(axis=1)] = "point"
    reasons = np.array(list(selection.reasons.values()), dtype=object)
    return {"id": network.points.ids[points], "part": part, "reason": reasons}


def _about_points(network: Network, start: Start, selection: Selection) -> list[str]:
    points, warnings = network.points, []
    templates = {
        "point": tr("Left out {ids}: {reason}."),
        "position": tr("Left out the position of {ids}: {reason}."),
        "height": tr("Left out the height of {ids}: {reason}."),
    }
    alike: dict[tuple[str, str], list[str]] = {}
    for name, part, reason in zip(*_left_out_table(network, selection).values()):
        alike.setdefault((part, reason), []).append(name)
    for (part, reason), names in list(alike.items())[:_MOST_NAMED]:
        warnings.append(templates[part].format(ids=listing(names), reason=reason))
    if len(alike) > _MOST_NAMED:
        warnings.append(tr("In all, {count} points are left out.", count=len(selection.reasons)))
    if selection.found.floating.any():
        warnings.append(
            tr(
                "No height is fixed, so none is given for {points}. Zenith angles and slope "
                "distances still serve their positions.",
                points=listing(points.ids[selection.found.floating]),
            )
        )
    if len(selection.found.defects) > 1 + any(
        d.coordinates[0] % 3 == 2 for d in selection.found.defects
    ):
        parts = (listing(points.ids[defect.points], 3) for defect in selection.found.defects)
        warnings.append(
            tr(
                "The free network has disconnected parts, each with its own datum: {parts}.",
                parts="; ".join(parts),
            )
        )
    if start.mirror_unknown:
        warnings.append(
            tr(
                "Distances alone cannot tell this network from its mirror image; "
                "give approximate coordinates of three points."
            )
        )
    return warnings


def _looks_projected(network: Network) -> bool:
    held = network.points.xyz[network.points.fixed[:, 0], :2]
    large = len(held) > 1 and np.abs(held).max() > 100_000
    return network.chart is None and bool(large and LENGTH[network.observations.kind].any())


def _about_observations(outcome: Outcome, summary: dict[str, Any], suspect: Array) -> list[str]:
    fit, describe, warnings = outcome.fit, outcome.active.describe, []
    test = summary["global_test"]
    if test is None:
        warnings.append(tr("There is no redundancy, so a blunder would go unnoticed."))
    elif not test["passed"]:
        values = {"factor": summary["variance_factor"], **test}
        if summary["variance_factor"] > test["upper"]:
            template = tr(
                "The global test fails: the variance factor {factor:.4g} is above {upper:.3g}. "
                "There is a blunder, or the stated standard deviations are too small."
            )
        else:
            template = tr(
                "The global test fails: the variance factor {factor:.4g} is below {lower:.3g}. "
                "The stated standard deviations are too large."
            )
        warnings.append(template.format(**values))
        if summary["variance_factor"] > test["upper"] and _looks_projected(outcome.active):
            warnings.append(
                tr(
                    "The coordinates look like a map grid's, but there is no CRS, so distances "
                    "are not reduced to that grid."
                )
            )
    rows = outcome.active.observations
    alone = np.flatnonzero((rows.set >= 0) & (np.bincount(rows.set + 1)[rows.set + 1] == 1))
    if len(alone):
        warnings.append(
            tr(
                "A direction that is alone in its set has no effect and no check: {rows}.",
                rows=listing(map(describe, alone), 3),
            )
        )
    gross = [row for row in outcome.gross.tolist() if fit.share[row] == 1 and suspect.any()]
    if gross:
        warnings.append(
            tr(
                "Grossly off, and distorting the result: {rows}. Correct this, or try --snoop.",
                rows=listing(map(describe, gross), 5),
            )
        )
    size = np.abs(np.nan_to_num(fit.statistic))
    worst_first = np.argsort(-size, kind="stable")
    for row in worst_first[(fit.share < 0.5)[worst_first]][:_MOST_NAMED].tolist():
        template = (
            tr("Rejected the {row}, w = {w:.1f}.")
            if fit.rejected[row]
            else tr("Down-weighted the {row}, w = {w:.1f}.")
        )
        warnings.append(template.format(row=describe(row), w=size[row]))
        if row in outcome.rivals:
            others = listing(map(describe, outcome.rivals[row]), 3)
            warnings[-1] += " " + tr("The fault may as well lie in: {others}.", others=others)
    remaining = worst_first[(suspect & (fit.share >= 0.5))[worst_first]]
    if len(remaining):
        warnings.append(
            tr(
                "Suspect observations: {count}. The worst is the {row}, w = {w:.1f}.",
                count=len(remaining),
                row=describe(remaining[0]),
                w=size[remaining[0]],
            )
        )
    return warnings
