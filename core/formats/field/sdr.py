"""Reads Sokkia's SDR33, and SDR2x with its narrower fields.

Columns are those of "Interfacing with the SOKKIA SDR Electronic Field Book".
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from ...kinds import Kind
from ...text import tr
from ...units import DEGREE, GON, LENGTH_UNITS, MILLIMETRE, parse_number
from ..builder import NAN
from .log import FieldLog

_ANGLES = {"1": DEGREE, "2": GON, "3": math.tau / 6400}
_LENGTHS = {"1": 1.0, "2": LENGTH_UNITS["ft"], "3": LENGTH_UNITS["us-ft"]}
_HECTOPASCALS = {"1": 1.33322, "2": 33.8639, "3": 1.0}
_FACES = {"F1": 1, "F2": 2}


def is_sdr(head: str) -> bool:
    start = head.lstrip("\x02 \n")
    return start[:2] == "00" and start[4:7] == "SDR"


def read_sdr(text: str, log: FieldLog) -> None:
    reader = _Reader(log)
    for number, line in enumerate(text.split("\n"), 1):
        log.builder.line = number
        line = line.lstrip("\x02")
        if line.strip() and not line.startswith("\x03"):  # that is the checksum
            reader.record(line)


class _Reader:
    def __init__(self, log: FieldLog) -> None:
        self.log = log
        self.options = "111111"
        self.widths = {"i": 16, "r": 16}  # of ids and of real numbers
        self.radians, self.metres = DEGREE, 1.0
        self.from_horizon = self.corrects_air = False
        self.prism_constant = self.applied_constant = self.ppm = 0.0

    def fields(self, line: str, layout: str, start: int = 4) -> Iterator:
        """For each letter of `layout` an id (i) or a real number (r), which is NaN if blank."""
        for letter in layout:
            text = line[start : start + self.widths[letter]].strip()
            start = start + self.widths[letter]
            yield text if letter == "i" else parse_number(text) if text else NAN

    def record(self, line: str) -> None:
        log, kind, source = self.log, line[:2], line[2:4]
        if kind == "00":
            self.header(line)
        elif kind == "01":
            self.from_horizon = line[50:51] == "2"
            *offsets, constant = self.fields(line, "rrr", 51)
            self.prism_constant = 0.0 if math.isnan(constant) else constant * MILLIMETRE
            if any(offset > 0 or offset < 0 for offset in offsets):
                raise ValueError(
                    tr("an EDM that is mounted off the telescope's axis is not supported")
                )
        elif kind in ("02", "08"):
            name, first, second, height, *above = self.fields(
                line, "irrrr" if kind == "02" else "irrr"
            )
            if above:
                log.set_up(name)
                log.instrument_height = 0.0 if math.isnan(above[0]) else above[0] * self.metres
            log.store(name, [*self.east_north(first, second), height * self.metres], source == "KI")
        elif kind == "03":
            (height,) = self.fields(line, "r")
            log.target_height = 0.0 if math.isnan(height) else height * self.metres
        elif kind == "05":
            self.weather(*self.fields(line, "rr"))
        elif kind == "07":
            station, backsight, azimuth = self.fields(line, "iir")
            log.set_up(station)
            if backsight and not math.isnan(azimuth):
                log.orient(backsight, azimuth * self.radians)
        elif kind == "09" and source in ("F1", "F2", "MD"):
            self.sight(line, _FACES.get(source))
        elif kind == "10":
            self.corrects_air = line[22:23] == "2"
        elif kind == "12":
            log.set_up(next(self.fields(line, "i")))
        elif kind == "13":
            self.note(line)
        else:
            names = {
                "06": tr("scale factor"),
                "09": tr("corrected observation"),
                "11": tr("reduced observation"),
            }
            log.skip(names.get(kind) or tr("record {kind}", kind=kind))

    def header(self, line: str) -> None:
        self.options = options = line[40:46].ljust(6)
        if options[0] not in _ANGLES or options[1] not in _LENGTHS:
            raise ValueError(tr("the header has an unknown unit"))
        self.radians, self.metres = _ANGLES[options[0]], _LENGTHS[options[1]]
        self.widths = {"i": 16, "r": 16} if line[4:8] == "SDR3" else {"i": 4, "r": 10}
        builder = self.log.builder
        builder.angle_unit = builder.angle_unit or ("gon" if options[0] == "2" else "deg")

    def east_north(self, first: float, second: float) -> tuple[float, float]:
        """The specification has north first always, but instruments set to E-N-Elev swap them."""
        axes = self.log.builder.reading.axes or ("ne" if self.options[4] != "2" else None)
        if axes not in ("ne", "en") and first != second and not math.isnan(first):
            raise ValueError(
                tr("either coordinate may be north; give --axes ne or en for their order")
            )
        east, north = (
            (first, second) if axes == "en" and self.options[4] == "2" else (second, first)
        )
        return east * self.metres, north * self.metres

    def note(self, line: str) -> None:
        text = line[4:].strip()
        if line[2:4] == "DU" and text[:1] in _LENGTHS:
            self.metres = _LENGTHS[text[0]]
        elif text.startswith("P.C. mm Applied"):
            self.applied_constant = parse_number(text.partition(":")[2].strip() or "0") * MILLIMETRE
        elif text.startswith("Atmos crn"):
            self.corrects_air = text.endswith("Y")
        else:
            self.log.skip(tr("note"))

    def weather(self, pressure: float, temperature: float) -> None:
        """Sokkia's first velocity correction, which is zero at 15 °C and 1013 hPa."""
        pressure *= _HECTOPASCALS.get(self.options[2], NAN)
        celsius = (temperature - 32) / 1.8 if self.options[3] == "2" else temperature
        ppm = 278.96 - 0.2904 * pressure / (1 + 0.003661 * max(celsius, -100.0))
        self.ppm = 0.0 if math.isnan(ppm) else ppm

    def sight(self, line: str, face: int | None) -> None:
        """Raw distances lack the constant and the weather that were keyed into the field book."""
        log = self.log
        station, target, slope, vertical, horizontal = self.fields(line, "iirrr")
        if station != log.station:
            log.set_up(station)
        ppm = self.ppm if self.corrects_air else 0.0
        slope = ((slope or NAN) * self.metres + self.prism_constant) * (1 + 1e-6 * ppm)
        zenith = vertical * self.radians
        sense = -1 if self.options[5] == "2" else 1
        values = {
            Kind.DIRECTION: sense * horizontal * self.radians % math.tau,
            Kind.ZENITH: (math.pi / 2 - zenith) % math.tau if self.from_horizon else zenith,
            Kind.SLOPE_DISTANCE: log.corrected(
                slope, self.prism_constant or self.applied_constant, ppm
            ),
        }
        log.point_at(target, values, face if math.isnan(zenith) else None)
