"""Small SVG charts: the sky, residuals over time, and families of curves."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from ..arrays import Array
from ..text import tr
from .shapes import round_number

INK, GRID = "#1c2530", "#cfd5db"
SERIES = ("#1565c0", "#c2185b", "#0a7d4f", "#e67e00", "#6a3d9a", "#56616d")


def _svg(width: int, height: int, title: str, parts: Iterable[str]) -> str:
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" role="img" '
        f'style="max-width:{width}px" font-family="sans-serif" font-size="12">'
        f'<title>{escape(title)}</title><rect width="{width}" height="{height}" fill="#fff"/>'
        f"{''.join(parts)}</svg>\n"
    )


def _text(x: float, y: float, text: str, anchor: str = "middle", colour: str = INK) -> str:
    place = f'x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}"'
    return f'<text {place} fill="{colour}">{escape(text)}</text>'


def _line(x: Iterable[float], y: Iterable[float], colour: str) -> str:
    """NaN lifts the pen."""
    steps, drawing = [], False
    for a, b in zip(x, y):
        steps += [f"{'L' if drawing else 'M'}{a:.1f} {b:.1f}"] if np.isfinite(a + b) else []
        drawing = bool(np.isfinite(a + b))
    return f'<path d="{"".join(steps)}" fill="none" stroke="{colour}"/>'


def _dot(x: float, y: float, colour: str) -> str:
    return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="3" fill="{colour}"/>'


def sky_plot(names: Array, azimuth: Array, zenith: Array, marked: Array | None = None) -> str:
    """As on a map: north up and east to the right. Degrees."""
    middle, scale, parts = 230, 200 / 90, []
    for ring in (30, 60, 90):
        parts.append(
            f'<circle cx="{middle}" cy="{middle}" r="{ring * scale:.1f}" '
            f'fill="none" stroke="{GRID}"/>'
        )
        parts.append(_text(middle + 3, middle + ring * scale - 3, f"{ring}°", "start", SERIES[-1]))
    parts += [_line((30, 430), (middle, middle), GRID), _line((middle, middle), (30, 430), GRID)]
    parts += [_text(middle, 22, tr("north")), _text(middle, 448, tr("south"))]
    x = middle + scale * zenith * np.sin(np.radians(azimuth))
    y = middle - scale * zenith * np.cos(np.radians(azimuth))
    labelled: dict[str, tuple[float, float]] = {}
    for n in np.flatnonzero(np.isfinite(x)):
        parts.append(_dot(x[n], y[n], SERIES[int(marked is not None and marked[n])]))
        if names[n] not in labelled:
            top = y[n] - 7
            while any(abs(x[n] - a) < 60 and abs(top - b) < 12 for a, b in labelled.values()):
                top += 12
            labelled[names[n]] = x[n], top
    parts += [_text(a, b, name) for name, (a, b) in labelled.items()]
    return _svg(460, 460, tr("Sky plot"), parts)


def graph(
    title: str, axes: tuple[str, str], series: Mapping[str, tuple[Array, Array]], dots: bool = False
) -> str:
    """Each of `series` is x and y, drawn as a line or as dots."""
    every = [
        np.concatenate([np.zeros(0), *(own[axis] for own in series.values())]) for axis in range(2)
    ]
    if not np.isfinite(every[0] + every[1]).any():
        return ""
    parts, scales = [], []
    for values, (start, end), across in zip(every, ((60, 520), (330, 30)), (True, False)):
        step = round_number(max(np.nanmax(values) - np.nanmin(values), 0.01) / 4)
        ticks = (
            step
            * np.arange(np.floor(np.nanmin(values) / step), np.floor(np.nanmax(values) / step) + 2)
            + 0.0
        )
        scales.append(((ticks[0], ticks[-1]), (start, end)))
        for tick, at in zip(ticks, np.interp(ticks, *scales[-1])):
            parts.append(
                _line((at, at), (30, 330), GRID) if across else _line((60, 520), (at, at), GRID)
            )
            parts.append(
                _text(at, 346, f"{tick:g}") if across else _text(54, at + 4, f"{tick:g}", "end")
            )
    parts += [_text(290, 366, axes[0]), _text(10, 18, axes[1], "start")]
    for number, (name, own) in enumerate(series.items()):
        colour = SERIES[number % len(SERIES)]
        x, y = (np.interp(values, *scale) for values, scale in zip(own, scales))
        parts += (
            [_dot(a, b, colour) for a, b in zip(x, y) if np.isfinite(b)]
            if dots
            else [_line(x, y, colour)]
        )
        parts.append(_text(530, 40 + 16 * number, name, "start", colour))
    return _svg(660, 376, title, parts)
