"""The network as an SVG drawing, north up."""

from __future__ import annotations

from html import escape

import numpy as np

from ..arrays import Array
from ..network import Network
from ..result import Result
from ..text import tr
from . import shapes

_WIDTH, _TALLEST, _MARGIN = 900, 760, 60
_MOST_LABELS = 150
_MOST_DRAWN = 60_000
COLOURS = {
    "good": "#8c96a0", "unchecked": "#5b9bd5", "suspect": "#e67e00", "rejected": "#d01c1c",
    "ellipse": "#0a7d4f", "point": "#1c2530",
}  # fmt: skip


class Canvas:
    """Maps east and north to pixels and gathers the drawing."""

    def __init__(self, network: Network, extent: Array) -> None:
        extent = extent[np.isfinite(extent).all(axis=1)]
        self._low, high = extent.min(axis=0), extent.max(axis=0)
        metres = shapes.metres_per_unit(network, (self._low + high)[None] / 2)[0]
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

    def text(self, x: float, y: float, text: str, anchor: str = "start") -> None:
        self.parts.append(
            f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(text)}</text>'
        )

    def marks(self, ids: Array, positions: Array, triangle: Array) -> None:
        size = 6 if len(ids) <= _MOST_LABELS else 1.6
        ink = COLOURS["point"]
        for name, (x, y), known in list(zip(ids, self.pixels(positions).tolist(), triangle))[
            :_MOST_DRAWN
        ]:
            if not np.isfinite(x):
                continue
            title = f"<title>{escape(name)}</title>"
            if known:
                self.parts.append(f'<path d="M{x} {y - 8}l7 12h-14z" fill="{ink}">{title}</path>')
            else:
                self.parts.append(
                    f'<circle cx="{x}" cy="{y}" r="{size * 0.6:.1f}" fill="#fff" stroke="{ink}">{title}</circle>'
                )
            if len(ids) <= _MOST_LABELS:
                self.text(x + 9, y - 7, name)

    def bar(self, x: float, length: float, label: str, colour: str) -> None:
        y = self.height + 20
        self.parts.append(
            f'<path d="M{x} {y - 5}v5h{length:.1f}v-5" fill="none" stroke="{colour}" stroke-width="1.5"/>'
        )
        self.text(x, y + 16, label)

    def finish(self, title: str) -> str:
        metres = shapes.round_number(200 / self.per_metre)
        self.bar(20, metres * self.per_metre, f"{metres:g} m", COLOURS["point"])
        self.parts.append(
            f'<path d="M{_WIDTH - 24} 14l6 22l-6 -5l-6 5z" fill="{COLOURS["point"]}"/>'
        )
        self.text(_WIDTH - 24, 52, tr("N"), "middle")
        head = f'<svg viewBox="0 0 {_WIDTH} {self.height + 46}" role="img" aria-label="{escape(title)}">'
        return head + "\n".join(self.parts) + "</svg>"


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
    labels = {
        "good": tr("checked"),
        "unchecked": tr("unchecked"),
        "suspect": tr("suspect"),
        "rejected": tr("rejected"),
    }
    x = 500
    for status, label in labels.items():
        chosen = sights.columns["status"] == status
        if chosen.any():
            style = f'fill="none" stroke="{COLOURS[status]}" stroke-width="{0.8 if status in ("good", "unchecked") else 2}"'
            canvas.lines(sights.vertices[chosen], style)
            canvas.parts.append(f'<path d="M{x} {canvas.height + 20}h50" {style}/>')
            canvas.text(x, canvas.height + 36, label)
            x += 100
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
