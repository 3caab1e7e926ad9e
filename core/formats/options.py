"""The choices that steer the reading of input."""

from __future__ import annotations

import re
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

from ..axes import NAMES as AXES
from ..errors import InputError
from ..settings import parse_flag, split_list
from ..text import tr, unknown_choice
from ..units import ANGLE_UNITS, ARCSECOND, LENGTH_UNITS, MILLIMETRE, parse_number, unit_name

_CHOICES = {"angles": ("deg", "gon", "dms"), "axes": AXES, "dates": ("dmy", "mdy")}
_AMOUNT = re.compile(r"\s*([+-]?[\d.,]+)\s*(\S+)\s*")


LEICA_ZERO = 34.4 * MILLIMETRE  # by so much a constant on Leica's scale exceeds the absolute one


class PrismConstant(NamedTuple):
    metres: float
    scale: str | None  # "leica" or "absolute"; None for the scale of each file

    def on_scale(self, leica: bool) -> float:
        if self.scale is None:
            return self.metres
        return self.metres + LEICA_ZERO * (leica - (self.scale == "leica"))


@dataclass(frozen=True)
class Reading:
    """docs/command-line.md describes each of these under the flag of the same name."""

    crs: str | None = None
    angles: str | None = None
    axes: str | None = None
    encoding: str | None = None
    dates: str | None = None
    same: tuple[tuple[str, str], ...] = ()
    fixed: tuple[tuple[str, str | None], ...] = ()  # points, each with its letters if it has any
    reduce: bool | None = None  # None: instrument files, but not tables
    angle_accuracy: float = 3 * ARCSECOND
    distance_accuracy: tuple[float, float] = (2 * MILLIMETRE, 2e-6)
    centring: float | None = None  # None: 1 mm for instrument files, none for tables
    prism_constant: PrismConstant | None = None
    ppm: float | None = None

    def changed(self, **texts: Any) -> Reading:
        """A copy with new values, given as on the command line. None leaves one alone."""
        values = {}
        for name, text in texts.items():
            if name not in NAMES:
                raise InputError(tr("unknown setting '{name}'", name=name))
            try:
                values.update({} if text is None else {name: _convert(name, text)})
            except ValueError as cause:
                raise InputError(f"{name.replace('_', '-')}: {cause}") from None
        return replace(self, **values)

    def accuracies(self) -> dict[str, str]:
        """Those that differ from the defaults, as text."""
        texts = self.as_text()
        return {
            name: texts[name]
            for name in ACCURACIES
            if getattr(self, name) != getattr(Reading, name)
        }

    def as_text(self) -> dict[str, str]:
        """The options that shape the observations, for the record."""

        def millimetres(metres: float | None, default: str = "") -> str:
            return default if metres is None else f"{metres / MILLIMETRE:g}mm"

        (constant, scale), prism = self.distance_accuracy, self.prism_constant
        held = (n if own is None else f"{n}={own or 'none'}" for n, own in self.fixed)
        return {
            "same": ",".join(map("=".join, self.same)),
            "fixed": ",".join(held),
            "reduce": {None: "instrument files", True: "yes", False: "no"}[self.reduce],
            "angle_accuracy": f"{self.angle_accuracy / ARCSECOND:g}arcsec",
            "distance_accuracy": f"{millimetres(constant)}+{1e6 * scale:g}ppm",
            "centring": millimetres(self.centring, "1mm for instrument files"),
            "prism_constant": f"{millimetres(prism.metres)} {prism.scale or ''}".strip()
            if prism
            else "",
            "ppm": "" if self.ppm is None else f"{self.ppm:g}",
        }


NAMES = tuple(field.name for field in fields(Reading))
ACCURACIES = ("angle_accuracy", "distance_accuracy", "centring")


def titles() -> dict[str, str]:
    """What the options that are typed as text are called in a dialog."""
    return {
        "axes": tr("Where x and y point (ne, en, sw ...)"),
        "encoding": tr("Code page of text that is not Unicode"),
        "dates": tr("Order of day and month (dmy or mdy)"),
        "same": tr("Names of the same point, such as 1087=103"),
        "fixed": tr("Points to hold, such as A,B,C=H or all"),
        "angle_accuracy": tr("Accuracy of a reading, such as 3arcsec"),
        "distance_accuracy": tr("Accuracy of a distance, such as 2mm+2ppm"),
        "centring": tr("Accuracy of centring, such as 1mm"),
        "prism_constant": tr("True prism constant, such as -30mm absolute or 4.4mm leica"),
        "ppm": tr("True atmospheric correction, in ppm"),
    }


def _amount(text: str, angular: bool = False) -> float:
    match = _AMOUNT.fullmatch(text)
    if not match or match[2][0].isdigit():
        raise ValueError(
            tr("'{text}' needs a number and its unit, such as 2mm or 3arcsec", text=text)
        )
    units = ANGLE_UNITS if angular else LENGTH_UNITS
    return parse_number(match[1].replace(",", ".")) * units.get(unit_name(match[2], angular), 0.0)


def _held_point(text: str) -> tuple[str, str | None]:
    name, sign, letters = (part.strip() for part in text.rpartition("="))
    if not sign:
        return text, None
    if not (name and re.fullmatch("none|[ENH]+", letters, re.IGNORECASE)):
        raise ValueError(tr("'{text}' is not a point with E, N, H or none after it", text=text))
    return name, "" if letters.lower() == "none" else letters.upper()


def _convert(name: str, value: Any) -> Any:
    text = (",".join(value) if isinstance(value, (list, tuple)) else str(value)).strip()
    if name in _CHOICES:
        if text.lower() not in _CHOICES[name]:
            raise ValueError(unknown_choice(text, _CHOICES[name]))
        return text.lower()
    if name == "same":
        pairs = [tuple(map(str.strip, item.split("="))) for item in split_list(text)]
        if any(len(pair) != 2 or not all(pair) for pair in pairs):
            raise ValueError(tr("give pairs such as 1087=103"))
        return tuple(pairs)
    if name == "distance_accuracy":
        constant, _, scale = text.lower().partition("+")
        parts = (
            _amount(constant),
            1e-6 * parse_number(scale.replace(",", ".").removesuffix("ppm") or "0"),
        )
        if min(parts) < 0 or not max(parts):
            raise ValueError(tr("the standard deviation is zero or negative"))
        return parts
    if name == "fixed":
        return tuple(map(_held_point, split_list(text)))
    if name == "prism_constant":
        match = re.search(r"[\s:]*(leica|absolute)$", text, re.IGNORECASE)
        return PrismConstant(_amount(text[: match and match.start()]), match and match[1].lower())
    if name in ("angle_accuracy", "centring"):
        amount = _amount(text, name == "angle_accuracy")
        if amount < 0 or (name == "angle_accuracy" and not amount):
            raise ValueError(tr("the standard deviation is zero or negative"))
        return amount
    if name == "ppm":
        return parse_number(text.replace(",", "."))
    return parse_flag(text) if name == "reduce" else text
