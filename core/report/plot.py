"""The network as an SVG drawing, north up."""

from __future__ import annotations

from html import escape
from itertools import islice

import numpy as np

from ..arrays import Array
from ..network import Network
from ..result import Result
from ..styles.catalogue import COLOURS, status_labels
from ..text import tr
from . import shapes

_WIDTH, _TALLEST, _MARGIN = 900, 760, 60
_MOST_LABELS = 150
_MOST_DRAWN = 60_000
_INK = COLOURS["point"]


class Canvas:
    """Maps east and north to pixels and gathers the drawing."""

    def __init__(self, network: Network, extent: Array) -> None:
        extent = extent[np.isfinite(extent).all(axis=1)]
        self._low, high = extent.min(axis=0), extent.max(axis=0)
        metres = network.metres_per_unit((self._low + high)[None] / 2)[0]
        size = np.maximum((high - self._low) * metres, 1e-3)
        self.per_metre = float(((np.array([_WIDTH, _TALLEST]) - 2 * _MARGIN) / size).min())
        self._scale = self.per_metre * metres * (1, -1)
        self.height = int(size[1] * self.per_metre) + 2 * _MARGIN
        self._origin = np.array([(_WIDTH - size[0] * self.per_metre) / 2, self.height - _MARGIN])
        self.parts: list[str] = []

    def pixels(self, vertices: Array) -> Array:
        return np.round(self._origin + (vertices - self._low) * self._scale, 1)

    def lines(self, vertices: Array, style: str) -> None:
        drawn = self.pixels(vertices[np.isfinite(vertices).all(axis=(1, 2))][:_MOST_DRAWN])
        paths = (
            "M" + " ".join(map(str, line))
            for line in drawn.reshape(len(drawn), 2 * vertices.shape[1]).tolist()
        )
        self.parts.append(f'<path d="{"".join(dict.fromkeys(paths))}" {style}/>')

    def text(
        self, x: float, y: float, text: str, anchor: str = "start", colour: str = _INK
    ) -> None:
        where = f'x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}"'
        self.parts.append(f'<text {where} fill="{colour}">{escape(text)}</text>')

    def arrows(self, vertices: Array, colour: str) -> None:
        self.lines(vertices, f'stroke="{colour}" stroke-width="1.6"')
        for (x0, y0), (x, y) in self.pixels(vertices).tolist():
            turn = f"translate({x} {y}) rotate({np.degrees(np.arctan2(y - y0, x - x0)):.1f})"
            self.parts.append(f'<path d="M1 0l-10 4v-8z" fill="{colour}" transform="{turn}"/>')

    def key(self, x: float, label: str, style: str) -> None:
        self.parts.append(f'<path d="M{x} {self.height + 20}h50" {style}/>')
        self.text(x, self.height + 36, label)

    def marks(self, ids: Array, positions: Array, triangle: Array) -> None:
        radius = 3.5 if len(ids) <= _MOST_LABELS else 1
        for name, (x, y), known in islice(
            zip(ids, self.pixels(positions).tolist(), triangle), _MOST_DRAWN
        ):
            if not np.isfinite(x):
                continue
            title = f"<title>{escape(name)}</title>"
            if known:
                self.parts.append(f'<path d="M{x} {y - 8}l7 12h-14z" fill="{_INK}">{title}</path>')
            else:
                where = f'cx="{x}" cy="{y}" r="{radius}"'
                self.parts.append(f'<circle {where} fill="#fff" stroke="{_INK}">{title}</circle>')
            if len(ids) <= _MOST_LABELS:
                self.text(x + 9, y - 7, name)

    def bar(self, x: float, length: float, label: str, colour: str) -> None:
        path = f"M{x} {self.height + 15}v5h{length:.1f}v-5"
        self.parts.append(f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.5"/>')
        self.text(x, self.height + 36, label)

    def finish(self, title: str) -> str:
        metres = shapes.round_number(200 / self.per_metre)
        self.bar(20, metres * self.per_metre, f"{metres:g} m", _INK)
        self.parts.append(f'<path d="M{_WIDTH - 24} 14l6 22l-6 -5l-6 5z" fill="{_INK}"/>')
        self.text(_WIDTH - 24, 52, tr("N"), "middle")
        box = f"0 0 {_WIDTH} {self.height + 46}"
        drawing = "\n".join(self.parts)
        return f'<svg viewBox="{box}" role="img" aria-label="{escape(title)}">{drawing}</svg>'


def network_plot(result: Result) -> str:
    """Empty for a network with no positions."""
    points = shapes.point_shapes(result)
    if np.isfinite(points.vertices[:, 0, 0]).sum() < 2:
        return ""
    factor = shapes.magnification(result)
    ellipses, sights = shapes.ellipse_shapes(result, factor), shapes.observation_shapes(result)
    canvas = Canvas(
        result.network, np.vstack([points.vertices[:, 0], ellipses.vertices.reshape(-1, 2)])
    )
    present = [item for item in status_labels().items() if item[0] in sights.columns["status"]]
    for number, (status, label) in enumerate(present):
        width = 0.8 if status in ("good", "unchecked") else 2
        style = f'fill="none" stroke="{COLOURS[status]}" stroke-width="{width}"'
        canvas.lines(sights.vertices[sights.columns["status"] == status], style)
        canvas.key(500 + 100 * number, label, style)
    if len(ellipses.vertices):
        colour = COLOURS["ellipse"]
        canvas.lines(
            ellipses.vertices[:, :: 1 if len(ellipses.vertices) < 500 else 3],
            f'fill="{colour}" fill-opacity="0.15" stroke="{colour}"',
        )
        metres = shapes.round_number(100 / (canvas.per_metre * factor))
        label = tr("{mm:g} mm (standard ellipses)", mm=1000 * metres)
        canvas.bar(270, metres * factor * canvas.per_metre, label, colour)
    canvas.marks(points.columns["id"], points.vertices[:, 0], points.columns["role"] == "fixed")
    return canvas.finish(tr("The network"))
