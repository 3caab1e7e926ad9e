"""Reads the total-station records of Carlson's RW5 and of the TDS raw format it builds on."""

from __future__ import annotations

import math
import re

from ...kinds import Kind
from ...text import tr
from ...units import DMS, LENGTH_UNITS, MILLIMETRE, parse_angle, parse_number
from ..builder import NAN
from .log import FieldLog

_RECORD = re.compile(r"^(?:--)?(?:JB,NM|MO,AD|OC,OP|SP,PN)", re.MULTILINE)
_PRISM = re.compile(r"--P\.C\. mm Applied: *([+-]?[\d.]+)")
_UNITS = {"0": LENGTH_UNITS["ft"], "1": 1.0, "2": LENGTH_UNITS["us-ft"]}
_SIGHTS = {
    "SS": None,
    "TR": None,
    "OB": None,
    "BD": 1,
    "FD": 1,
    "BR": 2,
    "FR": 2,
}  # and their faces

Fields = dict[str, str]


def is_rw5(head: str) -> bool:
    return bool(_RECORD.search(head))


def read_rw5(text: str, log: FieldLog) -> None:
    reader = _Reader(log)
    for number, line in enumerate(text.split("\n"), 1):
        log.builder.line = number
        if line.strip():
            reader.record(line.strip())


class _Reader:
    def __init__(self, log: FieldLog) -> None:
        self.log = log
        self.metres: float | None = None
        self.angles, self.azimuth_origin, self.prism_constant = DMS, 0.0, 0.0

    def record(self, line: str) -> None:
        log = self.log
        prism = _PRISM.match(line)
        if prism:
            self.prism_constant = parse_number(prism[1]) * MILLIMETRE
            return
        # Some programs comment the mode out, though it holds.
        if line.startswith("--") and not (line.startswith("--MO,") and self.metres is None):
            log.skip(tr("note"))
            return
        kind, *parts = line.removeprefix("--").split(",--")[0].split(",")
        fields = {part[:2].strip(): part[2:].strip() for part in parts}
        if kind == "MO":
            self.mode(fields)
        elif kind in _SIGHTS:
            self.sight(fields, _SIGHTS[kind])
        elif kind in ("SP", "OC"):
            name = fields.get("PN") or fields.get("OP", "")
            if kind == "OC":
                log.set_up(name)
            log.store(name, [self.length(fields, key) for key in ("E", "N", "EL")], kind == "SP")
        elif kind == "BK":
            log.set_up(fields.get("OP") or log.station)
            if fields.get("BS") and fields.get("BP"):
                log.orient(
                    fields["BP"], (self.angle(fields, "BS") + self.azimuth_origin) % math.tau
                )
        elif kind == "LS":
            log.instrument_height = self.length(fields, "HI", log.instrument_height)
            log.target_height = self.length(fields, "HR", log.target_height)
        elif kind != "JB":
            log.skip(kind[:10])

    def mode(self, fields: Fields) -> None:
        builder = self.log.builder
        if fields.get("UN") not in _UNITS or fields.get("AU", "0") not in ("0", "1"):
            raise ValueError(tr("the mode record has an unknown unit"))
        self.metres = _UNITS[fields["UN"]]
        self.angles = "gon" if fields.get("AU") == "1" else DMS
        self.azimuth_origin = math.pi if fields.get("AD") == "1" else 0.0
        builder.angle_unit = builder.angle_unit or ("gon" if self.angles == "gon" else "deg")
        if self.metres != 1 and builder.chart is None:
            builder.warn(tr("the file is in feet; results are in metres"))
        if parse_number(fields.get("SF") or "1") != 1 or parse_number(fields.get("EO") or "0"):
            builder.warn(
                tr("its scale factor and EDM offset are not used; see --crs and --prism-constant")
            )

    def length(self, fields: Fields, key: str, default: float = NAN) -> float:
        if not fields.get(key):
            return default
        if self.metres is None:
            raise ValueError(tr("no mode record (MO) has said which unit the lengths are in"))
        return parse_number(fields[key]) * self.metres

    def angle(self, fields: Fields, key: str) -> float:
        return parse_angle(fields[key], self.angles) if fields.get(key) else NAN

    def sight(self, fields: Fields, face: int | None) -> None:
        log = self.log
        if fields.get("OP", log.station) != log.station:
            log.set_up(fields["OP"])
        turns = [
            self.angle(fields, key) * sense + start
            for key, sense, start in (
                ("AR", 1, 0),
                ("AL", -1, 0),
                ("DR", 1, math.pi),
                ("DL", -1, math.pi),
            )
        ]
        zenith = (
            self.angle(fields, "ZE") if fields.get("ZE") else math.pi / 2 - self.angle(fields, "VA")
        )
        slope, level = (
            log.corrected(self.length(fields, key) or NAN, self.prism_constant, 0.0)
            for key in ("SD", "HD")
        )
        if fields.get("ZE") == "90.0000" and math.isnan(slope):
            zenith = NAN  # what the program fills in when only the direction was keyed in
        values = {
            Kind.DIRECTION: next((turn % math.tau for turn in turns if not math.isnan(turn)), NAN),
            Kind.AZIMUTH: self.azimuth(fields),
            Kind.ZENITH: zenith,
            Kind.SLOPE_DISTANCE: slope,
            Kind.DISTANCE: level,
            Kind.HEIGHT_DIFFERENCE: self.length(fields, "CE"),
        }
        log.point_at(fields.get("FP", ""), values, None if fields.get("ZE") else face)

    def azimuth(self, fields: Fields) -> float:
        bearing = re.fullmatch(r"([NS])(.+)([EW])", fields.get("BR", ""))
        if not bearing:
            return (self.angle(fields, "AZ") + self.azimuth_origin) % math.tau
        angle = parse_angle(bearing[2], self.angles) * (1 if bearing[3] == "E" else -1)
        return (angle if bearing[1] == "N" else math.pi - angle) % math.tau
