"""Simulated surveys, and the mistakes that surveyors make in them."""

import math
import random

from survey import ARCSEC, Survey

CONTROL = ["K0", "K1", "K2", "K3"]


def spatial(seed=0):
    """Ten stations that each sight their five nearest, with direction, zenith angle and slope."""
    generator, truth = random.Random(seed), {}
    for name in [*CONTROL, *(f"N{n}" for n in range(6))]:
        while name not in truth:
            place = generator.uniform(1000, 1700), generator.uniform(5000, 5700)
            if all(math.dist(place, other[:2]) > 120 for other in truth.values()):
                truth[name] = (*place, generator.uniform(100, 140))
    survey = Survey(truth, CONTROL, seed, noise=1.0)
    near = {a: sorted(truth, key=lambda b: math.dist(truth[a], truth[b]))[1:6] for a in truth}
    for station in truth:
        targets = [one for one in truth if one in near[station] or station in near[one]]
        survey.directions(station, targets)
        for target in targets:
            survey.zenith(station, target, 1.5, 1.8)
            survey.slope(station, target, 1.5, 1.8)
    return survey


def levelling(seed=0):
    generator = random.Random(seed)
    cells = [(i, j) for i in range(4) for j in range(3)]
    truth = {f"{i}/{j}": (i, j, generator.uniform(90, 110)) for i, j in cells}
    survey = Survey(truth, dict.fromkeys(["0/0", "3/0", "0/2", "3/2", "1/1"], "H"), seed, 1.0)
    for i, j in cells:
        for other in sorted({f"{i + 1}/{j}", f"{i}/{j + 1}", f"{i + 1}/{j + 1}"} & truth.keys()):
            survey.level(f"{i}/{j}", other)
    return survey


def traverse(seed=0):
    generator = random.Random(seed)
    truth = {
        f"T{n}": (200 * n + generator.uniform(-50, 50), generator.uniform(-90, 90))
        for n in range(10)
    }
    names = list(truth)
    survey = Survey(truth, [*names[:2], *names[-2:]], seed, noise=1.0)
    for back, station, fore in zip(names, names[1:], names[2:]):
        survey.directions(station, [back, fore])
        survey.distance(station, back)
        survey.distance(station, fore)
    return survey


def alter(survey, types, change, key="value", **where):
    for row in survey.rows:
        if row["type"] in types.split() and all(row[k] == v for k, v in where.items()):
            row[key] = change(row[key])


def move(survey, name, *shift):
    """After the observations are made, this changes only the given coordinates."""
    survey.truth[name] = tuple(value + by for value, by in zip(survey.truth[name], shift))


def set_up_twice(survey, turn):
    own = [row for row in survey.rows if row["type"] == "direction" and row["station"] == "N2"]
    for row in own[len(own) // 2 :]:
        row["value"] = (row["value"] + turn) % math.tau


def swap_targets(survey):
    own = [row for row in survey.rows if row["station"] == "N2"]
    first, second = own[0]["target"], own[2]["target"]
    for row in own:
        row["target"] = {first: second, second: first}.get(row["target"], row["target"])
    return sorted([first, second])


def one_name(survey):
    seen = {(row["station"], row["target"]) for row in survey.rows}
    new = [name for name in survey.truth if name not in CONTROL]
    name, twin = next((a, b) for a in new for b in new if a < b and (a, b) not in seen)
    for row in survey.rows:
        row.update({end: name for end in ("station", "target") if row[end] == twin})
    del survey.truth[twin]
    return [name]


def horizontal(survey):
    for zenith, slope in zip(survey.rows, survey.rows[1:]):
        if slope["type"] == "slope_distance":
            slope["value"] *= math.sin(zenith["value"])


def swap_axes(survey):
    survey.truth.update({name: (n, e, h) for name, (e, n, h) in survey.truth.items()})


# Each with what it does, the cause, and its points and value if they are not what it returns.
MISTAKES = {
    "control 4 cm": (lambda s: move(s, "K1", 0.032, -0.024, 0), "control_point", ["K1"], 0.04),
    "control 50 m": (lambda s: move(s, "K1", 30, 40, 0), "control_point", ["K1"], 50),
    "control height": (lambda s: move(s, "K2", 0, 0, 0.06), "control_point", ["K2"], 0.06),
    "two control points": (
        lambda s: (move(s, "K0", 0.1, 0, 0), move(s, "K3", 0, 0, 0.2)),
        "control_point", ["K0", "K3"], 0.2,
    ),
    "swapped axes": (swap_axes, "mirrored", [], None),
    "counter-clockwise": (
        lambda s: alter(s, "direction", lambda v: math.tau - v), "mirrored", [], None,
    ),
    "feet": (
        lambda s: alter(s, "slope_distance", lambda v: v / 0.3048), "distance_scale", [], 3.2808,
    ),
    "grid": (
        lambda s: alter(s, "slope_distance", lambda v: v * 0.9996), "distance_scale", [], 0.9996,
    ),
    "prism": (
        lambda s: alter(s, "slope_distance", lambda v: v - 0.03), "distance_offset", [], -0.03,
    ),
    "horizontal": (horizontal, "distance_type", [], None),
    "instrument 8 cm": (
        lambda s: alter(s, "zenith slope_distance", lambda v: v + 0.08, "instrument_height", station="N1"),
        "instrument_height", ["N1"], 0.08,
    ),
    "no instrument height": (
        lambda s: alter(s, "zenith slope_distance", lambda v: 0, "instrument_height", station="N1"),
        "instrument_height", ["N1"], -1.5,
    ),
    "target": (
        lambda s: alter(s, "zenith slope_distance", lambda v: v + 0.2, "target_height", target="K1"),
        "target_height", ["K1"], 0.2,
    ),
    "tripod kicked": (lambda s: set_up_twice(s, 40 * ARCSEC), "second_setup", ["N2"], 40 / 3600),
    "set up twice": (lambda s: set_up_twice(s, 1.0), "second_setup", ["N2"], math.degrees(1)),
    "targets swapped": (swap_targets, "swapped_targets", None, None),
    "one name": (one_name, "one_name", None, None),
}  # fmt: skip
