"""The report's tables, in their order and with every row."""

from __future__ import annotations

import sys
from dataclasses import replace
from datetime import date

import numpy as np

from ...core.evaluation import Evaluation
from ...core.network import Network
from ...core.report import astro_report, presentation
from ...core.report.control_listing import control_listing
from ...core.report.deflection_report import deflection_listings
from ...core.report.field_listings import field_listings
from ...core.report.listing import Listing, angles, fixed, words
from ...core.report.wording import (
    Facts,
    ellipse_note,
    method_titles,
    setting_facts,
    summary_facts,
    unit_title,
    verdict,
)
from ...core.result import DeflectionResult, Result, count_rows
from ...core.text import tr

_ALL = sys.maxsize


def verdicts(found: Evaluation) -> list[str]:
    if found.adjusted:
        return [verdict(found.adjusted)]
    return astro_report.notes(found.stars) if found.stars else []


def facts(found: Evaluation) -> list[Listing]:
    result = found.results[0]
    settings = result.settings
    if found.adjusted:
        summary = summary_facts(result)
    else:
        summary = [
            (tr("CRS"), settings["crs"] or tr("none (local coordinates)")),
            (tr("Ellipsoid"), settings["geocentric_ellipsoid"]),
            (tr("Stations"), str(result.summary["stations"])),
        ]
    units = tr(
        "coordinates: {coordinates}; heights and distances: metre; angles: {angles}",
        coordinates=unit_title(settings["coordinate_unit"]),
        angles="gon" if result.network.angle_unit == "gon" else tr("degree"),
    )
    program = f"Trigpoint {settings['version']}"
    chosen = {key: value for key, value in settings.items() if key not in ("files", "version")}
    return [
        _pairs(
            tr("Summary"),
            [
                *summary,
                (tr("Units"), units),
                (tr("Version"), program),
                (tr("Date"), date.today().isoformat()),
            ],
        ),
        _pairs(tr("Data sources"), _sources(result.network)),
        _pairs(tr("Settings"), setting_facts(chosen), abreast=2),
    ]


def _sources(network: Network) -> Facts:
    settings = network.settings
    sources = [(tr("Input"), name) for name in network.sources]
    if settings.geoid:
        sources.append((tr("Geoid grid"), settings.geoid))
    if network.has_sky:
        typed = [tr("the almanac in the input")] if network.almanac else []
        names = [*typed, "Hipparcos-2", settings.ephemeris or "JPL DE421", settings.eop or "IERS"]
        sources.append((tr("Sky"), ", ".join(names)))
    return sources


def _pairs(title: str, pairs: Facts, abreast: int = 1) -> Listing:
    pairs = [*pairs, *[("", "")] * (-len(pairs) % abreast)]
    length, columns = len(pairs) // abreast, {}
    for start in range(0, len(pairs), length):
        columns[f"name{start}"] = [name for name, _ in pairs[start : start + length]]
        columns[f"value{start}"] = [value or " " for _, value in pairs[start : start + length]]
    return Listing(title, columns, len(columns))


def tables(found: Evaluation) -> list[Listing]:
    stars = _star_tables(found.stars) if found.stars else []
    return _ground_tables(found.adjusted, found.deflected) + stars


def _ground_tables(adjusted: Result | None, deflected: DeflectionResult | None) -> list[Listing]:
    found = []
    if adjusted:
        note = ellipse_note(adjusted)
        found.append(replace(presentation.point_listing(adjusted, _ALL), note=note))
        found.append(presentation.left_out_listing(adjusted, _ALL))
        found.append(control_listing(adjusted, _ALL))
        note = tr(
            "Values are reduced to face 1. σ is the stated standard deviation, v the residual "
            "(adjusted minus observed), r the "
            "redundancy number and w the normalised residual."
        )
        residuals = presentation.observation_listing(adjusted, _ALL, brief=True)
        found.append(replace(residuals, title=tr("Observations and residuals"), note=note))
        found.append(presentation.unused_listing(adjusted, _ALL))
        found += field_listings(adjusted, _ALL)
    if deflected:
        found += [*deflection_listings(deflected, _ALL), _latitudes(deflected)]
    elif adjusted:
        if count_rows(adjusted.tables.get("stations", {})):
            found.append(presentation.station_listing(adjusted, _ALL))
            found.append(presentation.azimuth_listing(adjusted))
        if adjusted.network.chart:
            found.append(presentation.geodetic_listing(adjusted, _ALL))
    return [listing for listing in found if len(listing.columns) > 1]


def _star_tables(stars: Result) -> list[Listing]:
    """Each station solved on its own, with the sheets of a classical method."""
    method = method_titles()[stars.summary["method"]]
    own = [
        replace(one, title=f"{method}: {one.title}") for one in astro_report.result_listings(stars)
    ]
    return [*own, *astro_report.sheet_listings(stars)]


def _latitudes(result: DeflectionResult) -> Listing:
    """Where the plumb line, the ellipsoid's normal and the radius point at each station."""
    table = result.tables["stations"]
    at = np.searchsorted(result.index["points"], result.index["stations"])
    astronomic, geocentric = table["latitude"], table["geocentric.latitude"]
    geodetic = result.tables["points"]["latitude"][at]
    columns = {
        tr("Station"): words(table["id"]),
        tr("Astronomic Φ"): angles(astronomic, "deg"),
        tr("Geodetic φ"): angles(geodetic, "deg"),
        tr("Geocentric ψ"): angles(geocentric, "deg"),
        "Φ − φ [″]": fixed(astronomic - geodetic, 2, 3600),
        "φ − ψ [″]": fixed(geodetic - geocentric, 2, 3600),
        "Φ − ψ [″]": fixed(astronomic - geocentric, 2, 3600),
    }
    return Listing(tr("Astronomic, geodetic and geocentric latitude"), columns)
