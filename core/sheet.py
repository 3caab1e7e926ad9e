"""Classical computation sheets: labelled values, some with an independent check."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from .text import tr


@dataclass
class Line:
    label: str
    value: float
    unit: str = "m"  # or "deg", or any other that is printed as it stands
    check: float | None = None


@dataclass
class Sheet:
    title: str
    lines: list[Line]


def seconds_line(label: str, radians: float, check: float = math.nan) -> Line:
    return Line(label, 3600 * math.degrees(radians), "″", 3600 * math.degrees(check))


def angle_line(label: str, radians: float, check: float | None = None) -> Line:
    return Line(label, math.degrees(radians), "deg", check and math.degrees(check))


@dataclass
class Figure:
    kind: str
    stations: list[str]
    known: list[str]
    sheet: list[Line] = field(default_factory=list)

    @property
    def title(self) -> str:
        return {
            "three_point": tr("Three-point resection (Snellius-Pothenot)"),
            "resection": tr("Resection"),
            "hansen": tr("Hansen's problem"),
            "marek": tr("Marek's problem"),
            "tranquillini": tr("Tranquillini's combined resection"),
            "combined": tr("Combined resection"),
        }[self.kind]
