"""The HTML report of an adjustment."""

from __future__ import annotations

from collections.abc import Iterator

from ..result import Result, count_rows
from ..text import listing, tr
from . import page, presentation
from .control_listing import control_listing
from .field_listings import field_listings
from .plot import network_plot
from .wording import adjustment_title, ellipse_note, setting_facts, summary_facts, verdict

MOST_ROWS = 30_000  # browsers stall on longer tables


def report_pieces(result: Result) -> Iterator[str]:
    return page.page(adjustment_title(result), _sections(result))


def _sections(result: Result) -> Iterator[str]:
    yield page.paragraph(result.network.description, "description")
    yield page.paragraph(verdict(result), f"verdict {result.summary['verdict'] or 'good'}")
    yield page.warnings(result.warnings)
    yield page.facts(tr("Summary"), summary_facts(result))
    yield page.table(control_listing(result, MOST_ROWS))
    plot = network_plot(result)
    yield page.heading(tr("Network")) + plot if plot else ""
    yield page.table(presentation.point_listing(result, MOST_ROWS), ellipse_note(result))
    yield page.table(presentation.left_out_listing(result, MOST_ROWS))
    if result.network.chart:
        note = tr("On the CRS's own datum, with longitudes from Greenwich.")
        yield page.table(presentation.geodetic_listing(result, MOST_ROWS), note)
    if count_rows(result.tables["stations"]):
        yield page.table(presentation.station_listing(result, MOST_ROWS))
        if count_rows(result.tables["stations"]) <= 200:
            yield page.table(presentation.azimuth_listing(result))
    for figure in result.figures[:200]:
        names = tr(
            "{stations} from {known}",
            stations=listing(figure.stations),
            known=listing(figure.known),
        )
        if figure.sheet:
            yield page.table(
                presentation.sheet_listing(figure.title, figure.sheet, result.network.angle_unit),
                names,
            )
        else:
            yield page.heading(figure.title) + page.paragraph(names)
    yield page.table(
        presentation.observation_listing(result, MOST_ROWS),
        tr(
            "Values are reduced to face 1. σ is the stated standard deviation, v the residual "
            "(adjusted minus observed), r the redundancy number and w the normalised residual. "
            "MDB is the smallest error that a test at 0.1 % finds four times out of five, and "
            "Shift is how far that error would move the observation's own points."
        ),
    )
    yield page.table(presentation.unused_listing(result, MOST_ROWS))
    note = tr("A spread is the standard deviation of one reading about its mean.")
    yield page.table(presentation.reduction_listing(result.network, MOST_ROWS), note)
    yield from map(page.table, field_listings(result, MOST_ROWS))
    yield page.table(presentation.group_listing(result, MOST_ROWS))
    yield page.table(presentation.orientation_listing(result, MOST_ROWS))
    yield page.table(presentation.relative_listing(result, MOST_ROWS))
    yield page.facts(tr("Settings"), setting_facts(result.settings))
