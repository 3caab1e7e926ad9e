"""The zip, unpacked in an empty profile and run by `qgis_process`."""

import json
import sqlite3
import subprocess

import pytest
from checkout import ROOT
from survey import by_id

STEINHAUS = [f"--INPUT={path}" for path in sorted((ROOT / "examples/steinhaus").glob("*.csv"))]


def query(path, statement):
    with sqlite3.connect(path) as database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize(
    ("locale", "title"), [("de_DE.UTF-8", "Netzausgleichung"), ("fr_CH.UTF-8", "Compensation")]
)
def test_the_language_is_that_of_qgis(run, environment, monkeypatch, tmp_path, locale, title):
    monkeypatch.setitem(environment, "LANGUAGE", locale[:2])
    monkeypatch.setitem(environment, "LC_ALL", locale)
    run("adjust", *STEINHAUS, "--REPORT=@r.html")
    report = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert f'<html lang="{locale[:2]}">' in report
    assert title in report


def test_import_then_adjust_gives_styled_files(run, tmp_path):
    run("import", *STEINHAUS, "--OUTPUT=@project.gpkg")
    run(
        "adjust",
        "--INPUT=@project.gpkg",
        "--OUTPUT_POINTS=@points.gpkg",
        "--OUTPUT_ELLIPSES=@ellipses.geojson",
        "--REPORT=@r.html",
    )
    assert query(tmp_path / "points.gpkg", "SELECT north FROM points WHERE id = '2P0'") == [
        (pytest.approx(5247.209, abs=0.001),)
    ]
    assert (
        "Fixed point" in query(tmp_path / "points.gpkg", "SELECT styleQML FROM layer_styles")[0][0]
    )
    assert "times true size" in (tmp_path / "ellipses.qml").read_text("utf-8")
    assert "Tranquillini" in (tmp_path / "r.html").read_text("utf-8")


def test_the_railway_survey(run, tmp_path, shared):
    folder = shared / "cases/gama-no-approx"
    run(
        "adjust",
        f"--INPUT={folder}/railway-survey.gkf",
        "--OUTPUT_POINTS=@p.gpkg",
        "--OUTPUT_OBSERVATIONS=@o.gpkg",
    )
    expected = json.loads((folder / "railway-survey.case.json").read_text())["expect"]["points"]
    rows = query(tmp_path / "p.gpkg", "SELECT id, east, north FROM p")
    assert len(rows) == 833
    for name, *place in rows:
        assert place == pytest.approx([expected[name]["east"], expected[name]["north"]], abs=1e-4)
    assert query(tmp_path / "o.gpkg", "SELECT count(geom) FROM o") == [(3694,)]


def test_resection(run, tmp_path):
    run("import", *STEINHAUS[1:], "--OUTPUT=@known.gpkg")
    run(
        "resection",
        "--POINTS=@known.gpkg|layername=points",
        STEINHAUS[0],
        "--PLANE=true",
        "--JSON=@r.json",
        "--OUTPUT_CIRCLES=@c.gpkg",
    )
    row = by_id(json.loads((tmp_path / "r.json").read_text("utf-8"))["points"])["1P0"]
    assert (row["east"], row["north"]) == pytest.approx((-8775.149, 6123.310), abs=0.001)
    assert ("danger", "P1, P2, P3") in query(tmp_path / "c.gpkg", "SELECT kind, through FROM c")


def test_deflections(run, tmp_path):
    run(
        "deflections",
        *(f"--INPUT={path}" for path in (ROOT / "examples/deflections").glob("*.csv")),
        "--OUTPUT_ARROWS=@a.gpkg",
    )
    assert query(tmp_path / "a.gpkg", "SELECT kind, count(*) FROM a GROUP BY kind") == [
        ("observed", 25),
        ("scale", 1),
    ]


def test_bad_input_is_one_message(run, file):
    bad = file("bad.csv", "station,target,distance\nA,B,far\n")
    assert "bad.csv, line 2: column 'distance': 'far' is not a number" in run(
        "adjust", f"--INPUT={bad}", fails=True
    )


def test_an_output_layer_never_replaces_an_input(run, tmp_path):
    run("import", *STEINHAUS, "--OUTPUT=@project.gpkg")
    before = (tmp_path / "project.gpkg").read_bytes()
    assert "this is an input file" in run(
        "adjust", "--INPUT=@project.gpkg", "--OUTPUT_POINTS=@project.gpkg", fails=True
    )
    assert (tmp_path / "project.gpkg").read_bytes() == before


@pytest.mark.parametrize(("blocked", "expected"), [((), "light"), (("scipy",), "python3-scipy")])
def test_loading_imports_nothing_heavy_and_says_what_is_missing(environment, blocked, expected):
    code = f"""
import os, sys
sys.modules.update(dict.fromkeys({blocked!r}))
from qgis.core import QgsApplication
application = QgsApplication([], False)
application.initQgis()
sys.path.append(os.environ["XDG_DATA_HOME"] + "/QGIS/QGIS3/profiles/default/python/plugins")
before = set(sys.modules)  # QGIS 3.40 itself imports NumPy and shapely
import trigpoint
plugin = trigpoint.classFactory(None)
plugin.initProcessing()
heavy = [name for name in ("numpy", "scipy", "pyproj", "shapely") if name in set(sys.modules) - before]
print(heavy or "light", application.processingRegistry().algorithmById("trigpoint:adjust").canExecute(), flush=True)
os._exit(0)
"""
    assert (
        expected
        in subprocess.run(
            ["/usr/bin/python3", "-c", code], env=environment, capture_output=True, text=True
        ).stdout
    )


@pytest.mark.parametrize("algorithm", ["astro", "report"])
def test_the_moon_works_from_the_zip_alone(run, tmp_path, algorithm):
    inputs = [f"--INPUT={path}" for path in sorted((ROOT / "examples/embacher-moon").glob("*.csv"))]
    output = "--OUTPUT_OFFSETS=@a.gpkg" if algorithm == "astro" else "--OUTPUT=@a.pdf"
    run(algorithm, *inputs, "--METHOD=geocentric-latitude", output)
    if algorithm == "astro":
        assert query(tmp_path / "a.gpkg", "SELECT kind FROM a") == [("offset",), ("ellipse",)]
    else:
        assert "Geocentric latitude" in subprocess.check_output(
            ["pdftotext", tmp_path / "a.pdf", "-"], text=True
        )
