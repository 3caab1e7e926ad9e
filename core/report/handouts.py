"""Sheets to take into the field: a night's programme, and the tables of the classical methods."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ..arrays import Array, wrap
from ..astro import finder, planner
from ..astro.meridian import MINUTE, exact_correction, koelbl_coefficient
from ..errors import InputError
from ..formats.options import Reading
from ..settings import OF_THE_SKY, Settings
from ..sky.catalogue import body_named, label, stars
from ..sky.places import Sky
from ..text import printable, tr
from ..times import format_time, parse_time
from ..units import ARCSECOND, DEGREE, GON, format_angle, parse_angle, parse_number
from . import charts, page
from .astro_report import method_titles
from .presentation import Listing, angles, fixed
from .terminal import fact_lines, listing_lines
from .wording import Facts


@dataclass
class Handout:
    title: str
    facts: Facts
    listing: Listing
    chart: str
    warnings: list[str] = field(default_factory=list)

    def summary_text(self) -> str:
        return printable(
            "\n".join([self.title, "", *fact_lines(self.facts), *listing_lines(self.listing)])
        )

    def report_pieces(self) -> Iterator[str]:
        parts = [
            page.warnings(self.warnings),
            page.facts(tr("Summary"), self.facts),
            page.table(self.listing),
            self.chart,
        ]
        return page.page(self.title, parts)


class _Request:
    """The options, as typed."""

    def __init__(self, texts: Mapping[str, Any]) -> None:
        self.texts = texts
        self.sky = Sky(Settings().changed(**{name: texts.get(name) for name in OF_THE_SKY}))
        self.latitude = self.degrees("latitude", 89.0)
        self.facts = [(tr("Latitude"), format_angle(self.latitude, "deg", 0))]

    def value(self, name: str, parse: Callable[[str], Any], default: str = "") -> Any:
        text = str(self.texts.get(name, default)).strip()
        try:
            if not text:
                raise ValueError(tr("it is needed here"))
            return parse(text)
        except ValueError as cause:
            raise InputError(f"--{name}: {cause}") from None

    def number(
        self,
        name: str,
        low: float,
        high: float,
        default: str = "",
        parse: Callable[[str], float] = parse_number,
    ) -> float:
        def bounded(text: str) -> float:
            value = parse(text.replace(",", "."))
            if not low <= value <= high:
                raise ValueError(
                    tr(
                        "{value:g} is not between {low} and {high}; check its unit",
                        value=value,
                        low=low,
                        high=high,
                    )
                )
            return value

        return self.value(name, bounded, default)

    def degrees(self, name: str, limit: float) -> float:
        return (
            self.number(name, -limit, limit, parse=lambda text: parse_angle(text, "deg") / DEGREE)
            * DEGREE
        )

    def position(self) -> Array:
        longitude = self.degrees("longitude", 180.0)
        self.facts.append((tr("Longitude"), format_angle(longitude, "deg", 0)))
        return np.array([longitude, self.latitude])

    def start(self, longitude: float = 0.0) -> tuple[float, bool]:
        """The moment given, or else that date's local noon; and whether it was only a date."""

        def parse(text: str) -> tuple[float, bool]:
            day, seconds = parse_time(text if ":" in text else f"{text} 12:00", None)
            if not 15021 <= day <= 70130:
                raise ValueError(tr("the date is not between 1900 and 2050"))
            return 86400.0 * day + seconds - (":" not in text) * 300 * round(
                longitude / DEGREE * 0.8
            ), ":" not in text

        return self.value("date", parse)


def _times(moments: Array) -> list[str]:
    return [format_time(*divmod(round(moment), 86400)).replace("T", " ")[:-1] for moment in moments]


def _plan(request: _Request) -> Handout:
    position, method = request.position(), request.texts.get("method", "least-squares")
    start, only_date = request.start(position[0])
    night = planner.Night(
        request.sky, position, start, request.number("hours", 0.2, 24, "3"), only_date
    )
    stops = planner.programme(night, method)
    accuracy = {"angle_accuracy": request.texts.get("angle_accuracy")}
    forecast = planner.rehearse(night, stops, method, accuracy)
    bodies = np.array([stop.body for stop in stops], dtype=object)
    azimuth, zenith = np.degrees(night.settings(bodies, np.array([stop.moment for stop in stops])))
    in_gon = request.texts.get("angles") == "gon"
    unit, factor = ("gon", DEGREE / GON) if in_gon else ("°", 1.0)
    rows = [stars().row[body] for body in bodies]
    columns = {
        "UTC": _times(np.array([stop.moment for stop in stops])),
        tr("Star"): list(map(label, bodies)),
        tr("Readings: minutes from then (face)"): [
            " ".join(f"{wait / 60:+g} ({face})" for wait, face in stop.readings) for stop in stops
        ],
        tr("Set"): [str(stop.group + 1) for stop in stops],
        tr("Magnitude"): fixed(stars().magnitude[rows], 1),
        f"{tr('Azimuth')} [{unit}]": fixed(azimuth, 2, factor),
        f"{tr('Zenith angle')} [{unit}]": fixed(zenith, 2, factor),
    }
    expected = [
        ("σΦ", forecast["sd_latitude"]),
        ("σΛ", forecast["sd_longitude"]),
        *(("σA", row["sd_azimuth"]) for row in forecast["azimuths"]),
    ]
    facts = [
        *request.facts,
        (tr("Accuracy of a reading"), Reading().changed(**accuracy).as_text()["angle_accuracy"]),
        *(
            (tr("Expected {what}", what=name), f"{sd:.2f}″")
            for name, sd in expected
            if sd is not None
        ),
    ]
    note = "" if method == "sterneck" else tr("Sight the mark in both faces with every star.")
    plot = charts.sky_plot(stars().labels[rows], azimuth, zenith)
    return Handout(method_titles()[method], facts, Listing(tr("Programme"), columns, 3, note), plot)


def _moon(request: _Request) -> Handout:
    position = request.position()
    nights = planner.moon_nights(request.sky, position, request.start(position[0])[0] + 43200)
    accuracy = Reading().changed(angle_accuracy=request.texts.get("angle_accuracy")).angle_accuracy
    good = nights["visible"] & (nights["zenith"] < 75 * DEGREE)
    moment, zenith, declination, rate = (
        nights[name][good] for name in ("moment", "zenith", "declination", "rate")
    )
    extreme = np.isin(declination, [declination.min(initial=9), declination.max(initial=-9)])
    uses = [
        ", ".join(
            name
            for name, suits in (
                ("lunar-longitude", abs(speed) > 0.15 * ARCSECOND),
                ("geocentric-latitude", far),
                ("spatial-resection", z < 45 * DEGREE),
            )
            if suits
        )
        for speed, far, z in zip(rate, extreme, zenith)
    ]
    columns = {
        "UTC": _times(moment),
        tr("Good for"): uses,
        f"{tr('Zenith angle')} [°]": fixed(zenith / DEGREE, 2),
        f"{tr('Declination')} [°]": fixed(declination / DEGREE, 2),
        "dδ/dt [″/s]": fixed(rate / ARCSECOND, 3),
        tr("σΛ of one reading [″]"): fixed(15 * accuracy / np.abs(rate), 0),
    }
    request.facts.append((tr("Accuracy of a reading"), f"{accuracy / ARCSECOND:g}″"))
    days = (nights["moment"] - nights["moment"][0]) / 86400
    chart = charts.graph(
        tr("Declination"),
        (tr("Days"), "δ [°]"),
        {"Mösting A": (days, nights["declination"] / DEGREE)},
    )
    return Handout(
        tr("Nights for the Moon"),
        request.facts,
        Listing(tr("Transits of the sunlit crater in a dark sky"), columns, 2),
        chart,
    )


def _krassovsky(request: _Request) -> Handout:
    def star(name: str) -> str:
        body = body_named(name)
        if body not in stars().row:
            raise ValueError(tr("{name} is not among the stars to magnitude 6.5", name=name))
        return str(body)

    south = request.latitude < 0
    bodies = np.array(
        [
            star("σ Oct" if south else "Polaris"),
            request.value("star", star, "α Cru" if south else "ε UMa"),
        ],
        dtype=object,
    )
    day, pole = request.start()[0] // 86400, np.pi * south
    curves = {}
    for offset in (0, -8, -4, 4, 8):
        latitude = request.latitude + offset * DEGREE
        if abs(latitude) < 89 * DEGREE and (latitude < 0) == south:
            q, azimuth, zenith = planner.krassovsky_curve(request.sky, latitude, day, bodies)
            usable = (zenith > 30 * DEGREE) & (zenith < 85 * DEGREE)
            curves[f"φ = {latitude / DEGREE:.1f}°"] = (
                np.where(usable, q / DEGREE, np.nan),
                60 * wrap(azimuth - pole) / DEGREE,
            )
    q, azimuth = next(iter(curves.values()))
    whole = np.arange(-180.0, 181.0)
    columns = {"Q [°]": fixed(whole, 0)}
    for heading, sense in ((tr("While Q grows [′]"), 1), (tr("While Q falls [′]"), -1)):
        values = np.full(len(whole), np.nan)
        for n in np.flatnonzero((sense * np.diff(q) > 0) & (np.abs(np.diff(q)) < 90)):
            within = (whole >= min(q[n : n + 2])) & (whole <= max(q[n : n + 2]))
            values[within] = azimuth[n] + (whole[within] - q[n]) * (azimuth[n + 1] - azimuth[n]) / (
                q[n + 1] - q[n]
            )
        columns[heading] = fixed(values, 1)
    filled = [any(cells) for cells in zip(*list(columns.values())[1:])]
    columns = {
        heading: [cell for cell, kept in zip(cells, filled) if kept]
        for heading, cells in columns.items()
    }
    title = tr("Azimuth of the pole star")
    note = tr(
        "Q runs clockwise from the pole star to the other, and the azimuth clockwise from the pole."
    )
    facts = [
        *request.facts,
        (tr("Star"), ", ".join(map(label, bodies))),
        ("UTC", _times(np.array([86400 * day]))[0]),
    ]
    return Handout(
        method_titles()["krassovsky"],
        facts,
        Listing(title, columns, 0, note),
        charts.graph(title, ("Q [°]", "a [′]"), curves),
    )


def _koelbl(request: _Request) -> Handout:
    latitude, declination = request.latitude, request.degrees("declination", 90.0)
    minutes = np.arange(0.0, 21.0)
    columns, curves = {tr("Hour angle [min]"): fixed(minutes, 0)}, {}
    facts = [
        *request.facts,
        (tr("Declination"), angles(np.array([declination / DEGREE]), "deg", 0)[0]),
    ]
    for lower, name in ((False, tr("Upper culmination")), (True, tr("Lower culmination"))):
        if lower and abs(latitude + declination) < np.pi / 2:
            continue  # it is below the horizon
        coefficient = koelbl_coefficient(latitude, declination, lower) / ARCSECOND
        exact = (
            exact_correction(latitude, declination, minutes * MINUTE + np.pi * lower) / ARCSECOND
        )
        facts.append((name, f"{coefficient:.3f}″/min²"))
        columns[tr("{what}, exact [″]", what=name)] = fixed(exact, 1)
        columns[tr("{what}, by formula [″]", what=name)] = fixed(coefficient * minutes**2, 1)
        curves[name] = minutes, exact
    title = tr("Reduction to the meridian")
    return Handout(
        method_titles()["circummeridian"],
        facts,
        Listing(title, columns, 0),
        charts.graph(title, (tr("Hour angle [min]"), "Δz [″]"), curves),
    )


def _finder(request: _Request) -> Handout:
    position, (low, high) = request.position(), finder.LATITUDES
    if not low <= position[1] / DEGREE <= high:
        raise InputError(
            tr(
                "the meridian finder works only between {low}° and {high}° north",
                low=low,
                high=high,
            )
        )
    start, only_date = request.start(position[0])
    moments = start + 1800.0 * (np.arange(8, 41) if only_date else np.arange(13))
    design = finder.Design.of_year(request.number("epoch", 1900, 2050, "1950"))
    azimuth, from_air = finder.finder_azimuths(
        design, request.sky, position, *np.divmod(moments, 86400)
    )
    facts = [
        *request.facts,
        ("p₁", format_angle(design.first, "deg", 1)),
        ("p₂", format_angle(design.second, "deg", 1)),
        ("s", format_angle(design.apart, "deg", 0)),
        ("η", "{:+.4f} dp₁ {:+.4f} dp₂ {:+.4f} ds".format(*design.coefficients())),
    ]
    columns = {
        "UTC": _times(moments),
        tr("Correction [′]"): fixed(60 * azimuth / DEGREE, 2),
        tr("Of which refraction [″]"): fixed(from_air / ARCSECOND, 1),
    }
    title, note = (
        tr("Wild's meridian finder"),
        tr("Add the correction to azimuths measured from the finder's north."),
    )
    chart = charts.graph(
        title,
        (tr("Hours"), tr("Correction [′]")),
        {"": ((moments - moments[0]) / 3600, 60 * azimuth / DEGREE)},
    )
    return Handout(
        title, facts, Listing(tr("Azimuth of the finder's north"), columns, 1, note), chart
    )


def handout(what: str, texts: Mapping[str, Any]) -> Handout:
    makers = {
        "plan": _plan,
        "moon": _moon,
        "krassovsky": _krassovsky,
        "koelbl": _koelbl,
        "finder": _finder,
    }
    return makers[what](_Request(texts))
