"""The commands and flags of `trigpoint`."""

from __future__ import annotations

import argparse
import re
from collections.abc import Sequence
from typing import Any

from .formats.options import titles as reading_titles
from .settings import DEFLECTION_SOURCES, FLAGS, METHODS, OF_THE_SKY, split_list, titles
from .text import tr
from .version import version


def _add_input(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files",
        nargs="+",
        metavar="FILE",
        help=tr("tables, instrument files, gama-local XML, DNA or a project"),
    )
    add("--crs", help=tr("the CRS of the coordinates, such as EPSG:25832"))
    add("--angles", help=tr("deg, gon or dms (DDD.MMSS): the unit of angles whose header has none"))
    _flag(parser, "--reduce", tr("average faces and rounds; by default in instrument files only"))
    for name, purpose in reading_titles().items():
        add(f"--{name.replace('_', '-')}", help=purpose, metavar=name.split("_")[-1].upper())


def _flag(parser: argparse.ArgumentParser, name: str, purpose: str) -> None:
    """Unset, a flag leaves alone what the input files say."""
    parser.add_argument(name, action=argparse.BooleanOptionalAction, help=purpose)


def _add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _flag(parser, "--plane", tr("compute in the plane although there is a CRS"))
    add("--refraction", metavar="K", help=tr("the coefficient (0.13), or 'estimate'"))
    add("--geoid", metavar="GRID", help=tr("a geoid grid, or EGM96; heights are then orthometric"))
    add("--geoid-crs", metavar="CRS", help=tr("the datum that the grid refers to"))
    add(
        "--deflections", choices=DEFLECTION_SOURCES, help=tr("for stations that have no xi and eta")
    )
    _flag(parser, "--free", tr("adjust as a free network, with inner constraints"))
    add("--datum-points", metavar="ID,ID", help=tr("a free network whose datum is these points"))
    _add_confidence(parser)
    _add_sky(parser)


def _add_confidence(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--confidence", metavar="P", help=tr("of the tests (0.95)"))


def _add_ellipsoid(parser: argparse.ArgumentParser) -> None:
    purpose = tr("for geocentric coordinates, such as intl")
    parser.add_argument("--ellipsoid", metavar="NAME", help=purpose)


def _add_judging(parser: argparse.ArgumentParser) -> None:
    _flag(parser, "--a-priori", tr("do not scale precision by the variance factor"))
    _flag(parser, "--snoop", tr("reject blunders one by one"))


def _add_sky(parser: argparse.ArgumentParser) -> None:
    for name in OF_THE_SKY:
        action = argparse.BooleanOptionalAction if name in FLAGS else "store"
        parser.add_argument(f"--{name.replace('_', '-')}", action=action, help=titles()[name])


def _add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, metavar="NAME", help=", ".join(METHODS))
    _add_ellipsoid(parser)
    _add_confidence(parser)
    _add_judging(parser)


def _add_handout(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("what", choices=("plan", "moon", "krassovsky", "koelbl", "finder"))
    add("--latitude", required=True, help=tr("in degrees"))
    add("--longitude", help=tr("in degrees"))
    add("--date", help=tr("of the evening, such as 2027-03-10; with a time, the start in UTC"))
    add("--method", choices=("least-squares", "digression", "krassovsky", "sterneck"))
    add("--hours", help=tr("how long to observe (3)"))
    add("--star", help=tr("the second star of Krassovsky's table"))
    add("--declination", help=tr("in degrees"))
    add("--epoch", help=tr("the year that the meridian finder was made for (1950)"))
    add("--angles", choices=("deg", "gon"))
    add("--angle-accuracy", metavar="ACCURACY", help=reading_titles()["angle_accuracy"])
    add("--report", metavar="OUT.html", help=tr("write a report"))


def _add_testing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--choose",
        metavar="ID=N",
        action="append",
        help=tr("take solution N for a point that has several"),
    )
    _add_judging(parser)
    _flag(parser, "--check-control", tr("test the control even if the network fits"))
    _flag(parser, "--robust", tr("lower the weights of blunders instead"))
    _flag(parser, "--variance-components", tr("rescale each group's weights to fit its residuals"))


def _add_reports(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", metavar="OUT", help=tr("write the whole result"))
    parser.add_argument("--csv", metavar="FOLDER", help=tr("write each table of the result"))
    parser.add_argument("--report", metavar="OUT.html", help=tr("write a report"))
    parser.add_argument("--layers", metavar="OUT.gpkg", help=tr("write styled map layers"))


def _add_output(parser: argparse.ArgumentParser) -> None:
    _add_reports(parser)
    parser.add_argument(
        "--coordinates", metavar="OUT", help=tr("write a .csv, .dxf, .gsi or .sdr list")
    )
    parser.add_argument("--gama", metavar="OUT.gkf", help=tr("write input for gama-local"))


def _add_levelling(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--profile", metavar="ID,ID", type=split_list, help=tr("level the geoid along these"))
    _add_ellipsoid(parser)
    add("--normal-curvature", action="store_true", help=tr("reduce xi for the normal plumb line"))


def parse(arguments: Sequence[str]) -> argparse.Namespace:
    words: list[str] = []
    for word in arguments:
        if re.match(r"-\.?\d", word) and words and re.fullmatch(r"--[\w-]+", words[-1]):
            words[-1] += f"={word}"  # argparse would take -30mm for a flag
        else:
            words.append(word)
    return _parser().parse_args(words)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "trigpoint", description=tr("Least squares for surveyors."), allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"trigpoint {version()}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, *groups: Any) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        for add_group in groups:
            add_group(own)
        return own

    tested = (_add_input, _add_model, _add_testing)
    command("adjust", tr("adjust a network"), *tested, _add_output)
    purpose = tr("predict the precision of a designed network")
    command("plan", purpose, _add_input, _add_model, _add_output)
    purpose = tr("derive deflections of the vertical and the geoid")
    command("deflections", purpose, *tested, _add_levelling, _add_output)
    purpose = tr("find latitude, longitude and azimuth from the sky")
    command("astro", purpose, _add_input, _add_method, _add_sky, _add_reports)
    purpose = tr("plan a night, or print a table of a classical method")
    command("sky", purpose, _add_handout, _add_sky)
    purpose = tr("show what is understood of files, and make a project for QGIS")
    importing = command("import", purpose, *tested)
    importing.add_argument("--project", metavar="OUT.gpkg", help=tr("the file to write"))
    example = command("example", tr("copy a bundled example, or list them"))
    example.add_argument("name", nargs="?")
    example.add_argument("folder", nargs="?", help=tr("where to; by default a folder of its name"))
    return parser
