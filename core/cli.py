"""The `trigpoint` command."""

from __future__ import annotations

import argparse
import contextlib
import gc
import os
import re
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from .errors import TrigpointError
from .formats.options import NAMES as READING
from .formats.options import titles as reading_titles
from .settings import DEFLECTION_SOURCES, METHODS, NAMES, OF_THE_SKY, split_list, titles
from .text import printable, tr
from .version import version

if TYPE_CHECKING:
    from .network import Network

_INTERRUPTED = 130
_OUTPUTS = ("json", "csv", "report", "layers", "coordinates", "gama")
_OWN_OPTIONS = ("profile", "ellipsoid", "normal_curvature", "method")  # those that are no Settings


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


def _add_geoid(parser: argparse.ArgumentParser, purpose: str) -> None:
    parser.add_argument("--geoid", metavar="GRID", help=purpose)
    parser.add_argument("--geoid-crs", metavar="CRS", help=tr("the datum that the grid refers to"))


def _flag(parser: argparse.ArgumentParser, name: str, purpose: str) -> None:
    """Unset, a flag leaves alone what the input files say."""
    parser.add_argument(name, action=argparse.BooleanOptionalAction, help=purpose)


def _add_model(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    _flag(parser, "--plane", tr("compute in the plane although there is a CRS"))
    add("--refraction", metavar="K", help=tr("the coefficient (0.13), or 'estimate'"))
    _add_geoid(parser, tr("a geoid grid, or EGM96; heights are then orthometric"))
    add(
        "--deflections", choices=DEFLECTION_SOURCES, help=tr("for stations that have no xi and eta")
    )
    _flag(parser, "--free", tr("adjust as a free network, with inner constraints"))
    add("--datum-points", metavar="ID,ID", help=tr("a free network whose datum is these points"))
    add("--confidence", metavar="P", help=tr("of the tests (0.95)"))
    _add_sky(parser)


def _add_sky(parser: argparse.ArgumentParser) -> None:
    for name in OF_THE_SKY[:-1]:
        parser.add_argument(f"--{name}", help=titles()[name])
    _flag(parser, "--sky-refraction", titles()["sky_refraction"])


def _add_method(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--method", choices=METHODS, metavar="NAME", help=", ".join(METHODS))
    parser.add_argument(
        "--ellipsoid", metavar="NAME", help=tr("for geocentric coordinates, such as intl")
    )
    parser.add_argument("--confidence", metavar="P", help=tr("of the tests (0.95)"))
    _flag(parser, "--snoop", tr("reject blunders one by one"))
    _flag(parser, "--a-priori", tr("do not scale precision by the variance factor"))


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
    _flag(parser, "--snoop", tr("reject blunders one by one"))
    _flag(parser, "--robust", tr("lower the weights of blunders instead"))
    _flag(parser, "--variance-components", tr("rescale each group's weights to fit its residuals"))
    _flag(parser, "--a-priori", tr("do not scale precision by the variance factor"))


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
    add("--ellipsoid", metavar="NAME", help=tr("for geocentric coordinates, such as intl"))
    add("--normal-curvature", action="store_true", help=tr("reduce xi for the normal plumb line"))


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "trigpoint", description=tr("Least squares for surveyors."), allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"trigpoint {version()}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str, run: Any, *groups: Any) -> argparse.ArgumentParser:
        own = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        own.set_defaults(run=run)
        for add_group in groups:
            add_group(own)
        return own

    command(
        "adjust", tr("adjust a network"), _solve, _add_input, _add_model, _add_testing, _add_output
    )
    command(
        "plan",
        tr("predict the precision of a designed network"),
        _solve,
        _add_input,
        _add_model,
        _add_output,
    )
    command(
        "deflections",
        tr("derive deflections of the vertical and the geoid"),
        _solve,
        _add_input,
        _add_model,
        _add_testing,
        _add_levelling,
        _add_output,
    )
    command(
        "astro",
        tr("find latitude, longitude and azimuth from the sky"),
        _solve,
        _add_input,
        _add_method,
        _add_sky,
        _add_reports,
    )
    command(
        "sky",
        tr("plan a night, or print a table of a classical method"),
        _handout,
        _add_handout,
        _add_sky,
    )
    importing = command(
        "import",
        tr("show what is understood of files, and make a project for QGIS"),
        _import,
        _add_input,
        _add_model,
        _add_testing,
    )
    importing.add_argument("--project", metavar="OUT.gpkg", help=tr("the file to write"))
    example = command("example", tr("copy a bundled example, or list them"), _example)
    example.add_argument("name", nargs="?")
    example.add_argument("folder", nargs="?", help=tr("where to; by default a folder of its name"))
    return parser


class _Ticker:
    """Shows the present step on one line of a terminal, once the run has become long."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._width = 0

    def __call__(self, step: str) -> None:
        elapsed = time.monotonic() - self._start
        if elapsed > 1 and sys.stderr.isatty():
            self._show(f"{elapsed:4.0f} s  {step}")

    def _show(self, text: str) -> None:
        print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)

    def clear(self) -> None:
        if self._width:
            self._show("")


def _read(options: argparse.Namespace, ticker: _Ticker) -> Network:
    from . import api

    ticker(tr("Reading"))
    network = api.read(*options.files, **{name: getattr(options, name) for name in READING})
    return api.with_settings(network, {name: getattr(options, name, None) for name in NAMES})


def _solve(options: argparse.Namespace, ticker: _Ticker) -> tuple[str, list[str]]:
    from . import api
    from .report.writing import summary_text

    own = {name: getattr(options, name) for name in _OWN_OPTIONS if getattr(options, name, None)}
    result = getattr(api, options.command)(_read(options, ticker), progress=ticker, **own)
    ticker(tr("Writing"))
    api.write(result, **{name: getattr(options, name, None) for name in _OUTPUTS})
    return summary_text(result), result.warnings


def _import(options: argparse.Namespace, ticker: _Ticker) -> tuple[str, list[str]]:
    from .formats.project import write_project
    from .report.overview import overview_text

    network = _read(options, ticker)
    if options.project:
        write_project(network, options.project)
    return overview_text(network), network.warnings


def _handout(options: argparse.Namespace, _ticker: _Ticker) -> tuple[str, list[str]]:
    from .output import Outputs
    from .report.handouts import handout

    found = handout(
        options.what, {name: value for name, value in vars(options).items() if value is not None}
    )
    if options.report:
        with Outputs([options.eop or "", options.ephemeris or ""]) as outputs:
            outputs.text(options.report, found.report_pieces())
    return found.summary_text(), found.warnings


def _example(options: argparse.Namespace, _ticker: _Ticker) -> tuple[str, list[str]]:
    from . import examples

    if not options.name:
        return "\n".join(examples.names()), []
    return "\n".join(map(str, examples.copy(options.name, options.folder or options.name))), []


def main(arguments: Sequence[str] | None = None) -> int:
    words: list[str] = []
    for word in sys.argv[1:] if arguments is None else arguments:
        if re.match(r"-\.?\d", word) and words and re.fullmatch(r"--[\w-]+", words[-1]):
            words[-1] += f"={word}"  # argparse would take -30mm for a flag
        else:
            words.append(word)
    options = _parser().parse_args(words)
    ticker = _Ticker()
    try:
        try:
            text, warnings = options.run(options, ticker)
        finally:
            ticker.clear()
    except TrigpointError as error:
        _say(tr("trigpoint: error: {cause}", cause=error))
        return 1
    except MemoryError:
        _say(tr("trigpoint: error: {cause}", cause=tr("there is not enough memory")))
        return 1
    except KeyboardInterrupt:
        _say(tr("trigpoint: stopped"))
        return _INTERRUPTED
    print(text, flush=True)
    for warning in warnings:
        _say(tr("warning: {text}", text=warning))
    return 0


def _say(message: str) -> None:
    print(printable(message), file=sys.stderr)


def run() -> None:
    """The entry point of a process of our own, which we may tune."""
    # The factorisation makes thousands of small BLAS calls, on which threads only lose time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(AttributeError):
            stream.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit(main())
    except BrokenPipeError:  # as with `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
