"""Reads Leica's GSI-8 and GSI-16, from total stations and from digital levels.

A line is a block of words. A word has an index, four characters of information that end in
the unit, a sign, and 8 or 16 characters of data.
"""

from __future__ import annotations

import math
import re

from ...kinds import Kind
from ...text import tr
from ...units import DEGREE, DMS, GON, LENGTH_UNITS, MILLIMETRE, parse_angle, parse_number
from ..builder import NAN
from ..weights import levelling_sd
from .log import FieldLog

_BLOCK = re.compile(r"\*?[14]1[\d.]{4}[+-].{8}")
_FOOT = LENGTH_UNITS["ft"]
_LENGTHS = {"0": 1e-3, ".": 1e-3, "1": _FOOT / 1e3, "6": 1e-4, "7": _FOOT / 1e4, "8": 1e-5}
_ANGLES = {"2": GON / 1e5, "3": DEGREE / 1e5, "5": math.tau / 6400 / 1e4}
_STATION_CODES = ("2", "21", "ST", "STN", "STATION")
_TARGET_HEIGHT_CODE = "3"
_BACK, _FORE, _SIDE = ("331", "335"), ("332", "336"), ("333", "334")

Words = dict[str, str]


def is_gsi(head: str) -> bool:
    lines = (line.strip() for line in head.split("\n"))
    return bool(_BLOCK.match(next((line for line in lines if line[:1] not in ("", "!")), "")))


def read_gsi(text: str, log: FieldLog) -> None:
    reader = _Reader(log)
    for number, line in enumerate(text.split("\n"), 1):
        log.builder.line = number
        if line.strip().startswith("!"):
            log.skip(tr("comment"))
        elif line.strip():
            reader.block(_words(line.strip()))
    reader.close_level()


def _words(line: str) -> Words:
    width = 23 if line.startswith("*") else 15
    line, words = line.removeprefix("*"), {}
    while line:
        word, line = line[:width], line[width:]
        if len(word) < width or word[6] not in "+-" or not word[:2].isdigit() or line[:1].strip():
            raise ValueError(tr("'{text}' is not a GSI word", text=word + line[:2]))
        three_digits = word[2].isdigit() and word[:2] not in ("11", "41")
        words[word[: 3 if three_digits else 2]] = word
        line = line.lstrip()
    return words


def _text(word: str) -> str:
    return word[7:].strip().lstrip("0") or "0"


def _digits(word: str | None) -> str | None:
    """None where the word is absent or dashed out."""
    data = word[7:] if word else ""
    if (not data.strip("0- ") and data.strip("0")) or not word:
        return None
    if not (data.isascii() and data.isdigit()):
        raise ValueError(tr("'{text}' is not a number", text=word))
    return word[6] + data


class _Reader:
    def __init__(self, log: FieldLog) -> None:
        self.log = log
        self.prism_constant = self.ppm = 0.0  # as applied by the instrument
        self.heights_seen = False
        self.readings: dict[str, tuple[str, float, float, int]] = {}  # mark, staff, length, line
        self.last_back: tuple[str, float, float] | None = None

    def length(self, word: str | None) -> float:
        digits = _digits(word)
        if word is None or digits is None:
            return NAN
        if word[5] not in _LENGTHS:
            raise ValueError(tr("'{text}' has no unit of length", text=word))
        if word[5] in "17":
            self.log.builder.warn(tr("feet are taken as international feet of 0.3048 m"))
        return int(digits) * _LENGTHS[word[5]]

    def angle(self, word: str | None) -> float:
        digits = _digits(word)
        if word is None or digits is None:
            return NAN
        if word[5] not in (*_ANGLES, "4"):
            raise ValueError(tr("'{text}' has no unit of angle", text=word))
        builder = self.log.builder
        builder.angle_unit = builder.angle_unit or ("gon" if word[5] == "2" else "deg")
        if word[5] == "4":
            return parse_angle(f"{digits[:-5]}.{digits[-5:]}", DMS) % math.tau
        return int(digits) * _ANGLES[word[5]] % math.tau

    def block(self, words: Words) -> None:
        if "41" in words and "11" not in words:
            self.code(words)
            return
        name = _text(words["11"]) if "11" in words else ""
        if not name and "16" not in words:
            self.log.skip(tr("block with no point"))
        elif words.keys() & {*_BACK, *_FORE, *_SIDE}:
            self.staff(name, words)
        elif words.keys() & {"21", "22", "31", "32"} and not words.keys() & {"84", "85"}:
            self.pointing(name, words)
        elif words.keys() & {"84", "85", "86", "88", "16"}:
            self.station(_text(words["16"]) if "16" in words else name, words)
        elif words.keys() & {"81", "83"}:
            self.close_level()
            self.log.store(name, [self.length(words.get(key)) for key in ("81", "82", "83")], True)
        else:
            self.log.skip(tr("block with no measurement"))

    def code(self, words: Words) -> None:
        def height(key: str, default: float) -> float:
            text = words[key][6] + _text(words[key]) if key in words else None
            return (
                default if text is None else parse_number(text) * (1 if "." in text else MILLIMETRE)
            )

        log, code = self.log, _text(words["41"]).upper()
        if code in _STATION_CODES and "42" in words:
            log.set_up(_text(words["42"]))
            log.instrument_height, self.heights_seen = height("43", 0.0), False
            log.target_height = height("44", log.target_height)
        elif code == _TARGET_HEIGHT_CODE and "42" in words:
            log.target_height = height("42", 0.0)
        elif code.startswith("?"):  # the start of a levelling line
            self.close_level()
        else:
            log.skip(tr("code block"))

    def station(self, name: str, words: Words) -> None:
        log = self.log
        log.set_up(name)
        self.take_heights(words)
        keyed_in = words.get("84", words.get("86", "......"))[4] == "1"
        log.store(name, [self.length(words.get(key)) for key in ("84", "85", "86")], keyed_in)

    def take_heights(self, words: Words) -> None:
        for key, name in (("88", "instrument_height"), ("87", "target_height")):
            value = self.length(words.get(key))
            if not math.isnan(value):
                setattr(self.log, name, value)
        self.heights_seen |= "88" in words

    def pointing(self, name: str, words: Words) -> None:
        log = self.log
        moved = (
            self.heights_seen and abs(self.length(words.get("88")) - log.instrument_height) > 1e-6
        )
        if "16" in words and (moved or _text(words["16"]) != log.station):
            log.set_up(_text(words["16"]))
        elif moved:
            log.set_up(None)
        self.take_heights(words)
        self.take_corrections(words)
        slope, level = (self.length(words.get(key)) or NAN for key in ("31", "32"))
        values = {
            Kind.DIRECTION: self.angle(words.get("21")),
            Kind.ZENITH: self.angle(words.get("22")),
        }
        # The horizontal distance and the rise are computed from the others where those exist.
        if math.isnan(slope):
            values[Kind.DISTANCE] = log.corrected(level, self.prism_constant, self.ppm)
        values[Kind.SLOPE_DISTANCE] = log.corrected(slope, self.prism_constant, self.ppm)
        if math.isnan(values[Kind.ZENITH]) and not math.isnan(level):
            values[Kind.HEIGHT_DIFFERENCE] = self.length(words.get("33"))
        log.point_at(name, values)

    def take_corrections(self, words: Words) -> None:
        both = re.fullmatch(r"([+-]\d+)([+-]\d+)", words.get("51", "")[6:])
        if both:
            self.ppm, self.prism_constant = float(both[1]), int(both[2]) * MILLIMETRE
        if _digits(words.get("58")):
            self.prism_constant = self.length(words["58"])
        if _digits(words.get("59")):
            self.ppm = self.length(words["59"])  # scaled as if it were metres

    def staff(self, name: str, words: Words) -> None:
        """An inverted staff is read as negative, so it needs no care."""
        key = next(key for key in (*_BACK, *_FORE, *_SIDE) if key in words)
        staff, length = self.length(words[key]), self.length(words.get("32"))
        if math.isnan(staff):
            self.log.skip(tr("sight with no values"))
        elif key in _SIDE:
            if self.last_back is None:
                raise ValueError(tr("an intermediate sight comes before any backsight"))
            mark, back, back_length = self.last_back
            self.log.level(mark, name, back - staff, levelling_sd(back_length + length))
        else:
            if key in self.readings:
                self.close_level()
            self.readings[key] = (name, staff, length, self.log.builder.line)
            self.last_back = (name, staff, length) if key in _BACK else self.last_back

    def close_level(self) -> None:
        """End a set-up of the level, which has one or two readings each way in any order."""
        back, fore = (
            [self.readings[key] for key in keys if key in self.readings] for keys in (_BACK, _FORE)
        )
        self.readings = {}
        if back and fore:
            if back[0][0] != back[-1][0] or fore[0][0] != fore[-1][0]:
                raise ValueError(tr("the two readings of one staff name different points"))
            rise = sum(r[1] for r in back) / len(back) - sum(r[1] for r in fore) / len(fore)
            with self.log.builder.at((self.log.builder.origin[0], back[0][3])):
                self.log.level(back[0][0], fore[0][0], rise, levelling_sd(back[0][2] + fore[0][2]))
        elif fore or (back and self.last_back is None):
            self.log.skip(tr("foresight with no backsight"))
