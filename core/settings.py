"""The choices that steer an adjustment."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from .errors import InputError
from .text import tr

ESTIMATE = "estimate"
METHODS = (
    "least-squares", "digression", "krassovsky", "circummeridian", "sterneck", "lunar-longitude",
    "geocentric-latitude", "spatial-resection",
)  # fmt: skip
FILES = ("geoid", "eop", "ephemeris")  # the settings that name one
OF_THE_SKY = ("clock", "dut1", "eop", "ephemeris", "crater", "sky_refraction")
DEFLECTION_SOURCES = ("given", "geoid", ESTIMATE)
CHOICES = {"deflections": DEFLECTION_SOURCES, "method": METHODS}


@dataclass(frozen=True)
class Settings:
    """docs/command-line.md describes each of these under the flag of the same name."""

    plane: bool = False
    refraction: float | str = 0.13
    geoid: str = ""
    geoid_crs: str = ""
    deflections: str = "given"
    free: bool = False
    datum_points: tuple[str, ...] = ()
    choose: tuple[str, ...] = ()
    snoop: bool = False
    robust: bool = False
    variance_components: bool = False
    check_control: bool = False
    a_priori: bool | None = None  # None: only where few residuals would shrink the precision
    confidence: float = 0.95
    clock: float = 0.0
    dut1: str = ""
    eop: str = ""
    ephemeris: str = ""
    crater: str = "-3.212 -5.211 1737.4"  # Mösting A
    sky_refraction: bool = False
    method: str = METHODS[0]

    def changed(self, **changes: Any) -> Settings:
        """A copy with new values, which may come as text. None leaves a setting alone."""
        values = {}
        for name, value in changes.items():
            if name not in NAMES:
                raise InputError(tr("unknown setting '{name}'", name=name))
            if value is None:
                continue
            try:
                values[name] = _convert(name, value)
            except (TypeError, ValueError):
                raise InputError(
                    tr(
                        "'{value}' is no valid value for {name}; give {expected}",
                        value=value,
                        name=name,
                        expected=_expected(name),
                    )
                ) from None
        return replace(self, **values)

    def as_text(self) -> dict[str, str]:
        """Every setting, written so that `changed` reads it back."""
        texts = {}
        for name in NAMES:
            value = getattr(self, name)
            if isinstance(value, bool):
                texts[name] = "yes" if value else "no"
            else:
                texts[name] = ",".join(value) if isinstance(value, tuple) else str(value)
        texts["a_priori"] = "" if self.a_priori is None else texts["a_priori"]
        return texts


NAMES = tuple(field.name for field in fields(Settings))
FLAGS = tuple(name for name in NAMES if isinstance(getattr(Settings, name), (bool, type(None))))


def titles() -> dict[str, str]:
    """What each setting is called in a dialog."""
    return {
        "plane": tr("Compute in the plane, not on the ellipsoid"),
        "refraction": tr("Refraction coefficient, or 'estimate'"),
        "geoid": tr("Geoid grid: a file, or EGM96"),
        "geoid_crs": tr("CRS that the geoid grid refers to"),
        "deflections": tr("Missing deflections: given (zero), geoid or estimate"),
        "free": tr("Free network"),
        "datum_points": tr("Datum points of a free network, with commas"),
        "choose": tr("Choices between solutions, such as P7=1"),
        "snoop": tr("Reject blunders"),
        "robust": tr("Lower the weights of blunders"),
        "variance_components": tr("Estimate variance components"),
        "check_control": tr("Check the control even if the network fits"),
        "a_priori": tr("Do not scale precision by the variance factor"),
        "confidence": tr("Confidence of the tests"),
        "clock": tr("Seconds by which the clock is fast"),
        "dut1": tr("UT1 − UTC in seconds, if not as bundled"),
        "eop": tr("A newer IERS file of Earth orientation"),
        "ephemeris": tr("A JPL ephemeris other than DE421"),
        "crater": tr("The crater's latitude, longitude and radius in km"),
        "sky_refraction": tr("Estimate a correction to astronomical refraction"),
        "method": tr("Method for star stations"),
    }


def parse_flag(text: str) -> bool:
    word = text.strip().lower()
    if word not in ("1", "yes", "true", "on", "0", "no", "false", "off"):
        raise ValueError(tr("'{text}' is neither yes nor no", text=text))
    return word in ("1", "yes", "true", "on")


def split_list(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (item.strip() for item in text.split(","))))


def _convert(name: str, value: Any) -> Any:
    default = getattr(Settings, name)
    if name in FLAGS:
        return parse_flag(str(value))
    if isinstance(default, tuple):
        return split_list(value if isinstance(value, str) else ",".join(map(str, value)))
    text = str(value).strip()
    if name == "refraction" and text.lower() == ESTIMATE:
        return ESTIMATE
    if name == "dut1" and text:
        if not abs(float(text.replace(",", "."))) < 2:
            raise ValueError(text)
        return text.replace(",", ".")
    if name == "crater":
        latitude, longitude, radius = (
            float(v.replace(",", ".")) for v in text.split(None if " " in text else ",")
        )
        if not (abs(latitude) <= 90 and abs(longitude) <= 360 and 1700 < radius < 1780):
            raise ValueError(text)
        return f"{latitude} {longitude} {radius}"
    if name in ("refraction", "confidence", "clock"):
        number = float(text.replace(",", "."))
        if not (0 < number < 1 if name == "confidence" else math.isfinite(number)):
            raise ValueError(text)
        return number
    if name in CHOICES:
        return CHOICES[name][CHOICES[name].index(text.lower())]
    return text


def _expected(name: str) -> str:
    return {
        "refraction": tr("a number or 'estimate'"),
        "confidence": tr("a probability between 0 and 1"),
        **{key: ", ".join(choices) for key, choices in CHOICES.items()},
        "datum_points": tr("a list of point ids"),
        "clock": tr("a number of seconds"),
        "dut1": tr("a number of seconds"),
        "crater": tr("three numbers, such as '-3.212 -5.211 1737.4'"),
        "choose": tr("a list such as P7=1"),
    }.get(name, tr("yes or no"))
