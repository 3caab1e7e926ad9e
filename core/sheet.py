"""A classical computation sheet: labelled values, some with an independent check."""

from __future__ import annotations

import math
from dataclasses import dataclass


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
