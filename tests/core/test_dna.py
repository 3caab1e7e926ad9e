"""DNA files, written here column by column from simulated truth."""

import math

import numpy as np
import pytest
import trigpoint
from globe import GlobeSurvey, axes, hills
from survey import by_id

SURVEY = GlobeSurvey(
    "EPSG:7855", hills(145, -37.8), deflections={f"T{k}": (k - 7.0, 2.0 * k) for k in range(7)}
)
GEOID = {f"T{k}": 4.5 + 0.1 * k for k in range(7)}


def head(kind, frame="GDA2020"):
    return f"!#=DNA 3.01 {kind}    01.01.2020{frame:>14}    01.01.2020         1\n* a comment\n"


def parts(degrees):
    minutes, seconds = divmod(abs(degrees) * 3600, 60)
    return "-" * (degrees < 0) + str(int(minutes // 60)), int(minutes % 60), seconds


def packed(degrees):
    whole, minutes, seconds = parts(degrees)
    return f"{whole}.{minutes:02d}{round(seconds * 1e5):07d}"


def record(letter, names, value, heights=""):
    start = f"{letter:<2}" + "".join(f"{name:<20}" for name in [*names, "", ""][:3])
    if letter[0] in "ABDKVZ":
        return (
            start
            + " " * 14
            + "{:>4}{:02d}{:8.4f}".format(*parts(math.degrees(value)))
            + f"{1:9.3f}{heights}\n"
        )
    return (
        start
        + f"{value if isinstance(value, str) else f'{value:.4f}':>14}"
        + " " * 14
        + f"{0.01:9.3f}{heights}\n"
    )


def cluster(letter, members, covariance, scales=(1, 1, 1, 1), frame="GDA2020"):
    text = ""
    for k, (names, values) in enumerate(members):
        text += f"{letter:<2}{names[0]:<20}{names[1]:<20}"
        if k == 0:
            text += (
                f"{len(members) if letter != 'G' else '':<20}"
                + "".join(f"{s:10.2f}" for s in scales)
                + f"{frame:>20}"
            )
        text += "\n"
        for axis, value in enumerate(values):
            text += (
                f"{value:82.4f}"
                + "".join(f"{v:20.13e}" for v in covariance[3 * k + axis, 3 * k : 3 * k + axis + 1])
                + "\n"
            )
        for later in range(3 * k + 3, len(covariance), 3):
            text += "".join(
                " " * 82 + "".join(f"{v:20.13e}" for v in row) + "\n"
                for row in covariance[3 * k : 3 * k + 3, later : later + 3]
            )
    return text


def stations():
    lines = head("STN")
    for k, (name, (longitude, latitude, height)) in enumerate(SURVEY.places.items()):
        forms = {
            "UTM": (*SURVEY.truth[name][:2], height - GEOID[name]),
            "LLH": (packed(latitude), packed(longitude), height - GEOID[name]),
            "LLh": (packed(latitude), packed(longitude), height),
            "XYZ": SURVEY.xyz[name],
        }
        form = list(forms)[k % 4]
        cells = "".join(f"{v:>20}" if isinstance(v, str) else f"{v:20.5f}" for v in forms[form])
        lines += f"{name:<20}{'CCC' if k < 4 else 'FFF'} {form}{cells} 55 a mark\n"
    return lines


def geoid():
    return "# DNA geoid file.\n" + "".join(
        f"{n:<41}{GEOID[n]:9.3f}{xi:19.3f}{eta:10.3f}\n"
        for n, (xi, eta) in SURVEY.deflections.items()
    )


def test_every_type_of_measurement_fits_the_truth(file):
    s, text = SURVEY, head("MSR")
    for at, to in (("T4", "T0"), ("T5", "T1"), ("T6", "T2")):
        east, north, up = s.vector(at, to, 1.5, 1.25)
        zenith, (longitude, latitude, height) = (
            math.atan2(math.hypot(east, north), up),
            s.places[at],
        )
        arc = s.geod.inv(longitude, latitude, *s.places[to][:2])[2]
        normal = axes(*np.radians([longitude, latitude])) @ (s.xyz[to] - s.xyz[at])
        above = {name: s.places[name][2] - GEOID[name] for name in (at, to)}
        for letter, names, value in (
            ("A", (at, to, "T3"), (s.bearing(at, "T3") - s.bearing(at, to)) % math.tau),
            ("K", (at, to), s.bearing(at, to) % math.tau),
            ("B", (at, to), math.atan2(*normal[:2]) % math.tau),
            ("E", (at, to), arc),
            ("C", (at, to), arc - arc**3 / (24 * 6.372e6**2)),
            ("M", (at, to), arc * (1 + (GEOID[at] + GEOID[to]) / 2 / 6.372e6)),
            ("L", (at, to), above[to] - above[at]),
            ("H", (at,), above[at]),
            ("R", (at,), height),
            ("P", (at,), packed(latitude)),
            ("Q", (at,), packed(longitude)),
            ("I", (at,), packed(math.degrees(s.astronomic(at)[1]))),
            ("J", (at,), packed(math.degrees(s.astronomic(at)[0]))),
            ("S*", (at, to), 1.0),
        ):
            text += record(letter, names, value)
        for letter, value in (
            ("S", math.hypot(east, north, up)),
            ("V", zenith),
            ("Z", math.pi / 2 - zenith),
        ):
            text += record(letter, (at, to), value, "  1.500  1.250")
        text += record("D", (at, to, "1"), (s.bearing(at, to) + 1) % math.tau) + record(
            "D", ("", "", "T3"), (s.bearing(at, "T3") + 1) % math.tau
        )
        text += cluster("G", [((at, to), s.xyz[to] - s.xyz[at])], 1e-4 * np.eye(3))
    text += cluster(
        "X",
        [(("T0", to), s.xyz[to] - s.xyz["T0"]) for to in ("T4", "T5")],
        1e-4 * (np.eye(6) + 0.2),
    )
    text += cluster(
        "Y", [((at, "XYZ"), s.xyz[at]) for at in ("T5", "T6")], 1e-4 * (np.eye(6) + 0.2)
    )
    result = trigpoint.adjust(
        trigpoint.read(file("c", text), file("b", geoid()), file("a", stations()))
    )
    assert (
        len({row["type"] for row in result.observations}),
        len(result.tables["unused"]["type"]),
    ) == (22, 3)
    assert max(abs(row["residual"] / row["stated_sd"]) for row in result.observations) < 0.05
    for name, row in by_id(result.points).items():
        assert math.dist([row["geocentric"][axis] for axis in "xyz"], s.xyz[name]) < 5e-4


def test_covariances_and_their_scales(file):
    root = np.random.default_rng(0).normal(size=(6, 6))
    covariance = root @ root.T * 1e-5
    members = [(("T0", to), (1, 2, 3)) for to in ("T4", "T5")]
    network = trigpoint.read(
        file("a", stations()),
        file("b", head("MSR") + cluster("X", members, covariance, (2, 3, 4, 5))),
    )
    local = axes(*np.radians(SURVEY.places["T0"][:2]))
    stretch = np.kron(np.eye(2), local.T @ np.diag(np.sqrt([4, 3, 5])) @ local)
    sd = network.observations.sd
    assert np.outer(sd, sd) * (network.correlation.toarray() + np.eye(6)) == pytest.approx(
        2 * stretch @ covariance @ stretch.T
    )


def test_another_frame_is_warned_of(file):
    text = head("MSR") + cluster("G", [(("T0", "T4"), (1, 2, 3))], np.eye(3), frame="ITRF2014")
    (warning,) = trigpoint.read(file("a", stations()), file("b", text)).warnings
    assert "line 3 names the frame ITRF2014, but the network is in GDA2020" in warning


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("W T0\n", "line 3: 'W' is no DNA measurement type"),
        ("S T0                  T4\n", "line 3: columns 91 to 99 are empty"),
        ("G T0                  T4\n", "line 3: the file ends inside a measurement"),
    ],
)
def test_bad_records(file, text, words):
    with pytest.raises(trigpoint.InputError, match=f"b.msr, {words}"):
        trigpoint.read(file("a", stations()), file("b.msr", head("MSR") + text))
