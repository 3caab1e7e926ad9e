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


def angle_line(label: str, radians: float) -> Line:
    return Line(label, math.degrees(radians), "deg")
