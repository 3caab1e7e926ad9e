"""The public functions. docs/python-api.md describes them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .adjustment.pipeline import adjust_network, plan_network
from .formats.loading import Source
from .formats.reading import read_network
from .network import Network
from .output import Outputs, PathLike
from .progress import Progress, silent
from .report import data_files, writing
from .report.coordinate_lists import coordinate_pieces
from .report.gama_export import gama_pieces
from .report.layers import Layer, adjustment_layers, astro_layers, deflection_layers, write_layers
from .result import AstroResult, DeflectionResult, Result


def read(*files: Source, **options: Any) -> Network:
    """Read files of any supported kinds, in any order. Options are named as the flags."""
    return read_network(files, **options)


def with_settings(network: Network, settings: dict[str, Any]) -> Network:
    return replace(network, settings=network.settings.changed(**settings))


def adjust(network: Network, *, progress: Progress = silent, **settings: Any) -> Result:
    """Adjust by least squares. Settings are named as the command line's flags."""
    return adjust_network(with_settings(network, settings), progress)


def plan(network: Network, *, progress: Progress = silent, **settings: Any) -> Result:
    """The precision and reliability that a network would have; measured values are ignored."""
    return plan_network(with_settings(network, settings), progress)


def deflections(
    network: Network,
    *,
    profile: Sequence[str] = (),
    ellipsoid: str | None = None,
    normal_curvature: bool = False,
    progress: Progress = silent,
    **settings: Any,
) -> DeflectionResult:
    """Deflections of the vertical, Laplace azimuths, the levelled geoid, geocentric coordinates."""
    from .deflections.analysis import analyse  # brings in pyproj

    return analyse(with_settings(network, settings), profile, ellipsoid, normal_curvature, progress)


def astro(
    network: Network,
    *,
    method: str | None = None,
    ellipsoid: str | None = None,
    progress: Progress = silent,
    **settings: Any,
) -> AstroResult:
    """Solve each star station on its own."""
    from .astro.solving import solve_stations  # brings in Skyfield and pyproj

    return solve_stations(
        with_settings(network, {**settings, "method": method}), ellipsoid, progress
    )


def layers_of(result: Result) -> list[Layer]:
    if isinstance(result, AstroResult):
        from .evaluation import star_deflections  # brings in pyproj

        return astro_layers(result, star_deflections(result))
    if isinstance(result, DeflectionResult):
        return deflection_layers(result)
    return adjustment_layers(result)


def write(
    result: Result,
    *,
    json: PathLike | None = None,
    csv: PathLike | None = None,
    report: PathLike | None = None,
    layers: PathLike | None = None,
    coordinates: PathLike | None = None,
    gama: PathLike | None = None,
) -> None:
    """Write all the files that are named, or none. `csv` is a folder."""
    with Outputs(result.network.inputs) as outputs:
        if json:
            outputs.text(json, data_files.json_pieces(result))
        if csv:
            for name, table in data_files.csv_tables(result).items():
                outputs.text(Path(csv, f"{name}.csv"), data_files.csv_pieces(table))
        if report:
            outputs.text(report, writing.report_pieces(result))
        if coordinates:
            outputs.text(coordinates, coordinate_pieces(result, coordinates))
        if gama:
            outputs.text(gama, gama_pieces(result))
        if layers:
            with outputs.draft(layers) as draft:
                write_layers(result.network, layers_of(result), draft)
