"""The summary that the command line prints."""

from __future__ import annotations

import numpy as np

from ..result import Result, count_rows
from ..text import listing, printable, tr
from . import presentation
from .control_listing import control_listing
from .field_listings import stored_listing
from .listing import Listing
from .wording import Facts, summary_facts, verdict

_MOST_POINTS = 50
_MOST_OBSERVATIONS = 10


def fact_lines(facts: Facts) -> list[str]:
    width = max(len(label) for label, _ in facts)
    return [f"  {label:<{width}}  {value}" for label, value in facts]


def listing_lines(table: Listing) -> list[str]:
    if not table.columns:
        return []
    rows = [tuple(table.columns), *table.rows]
    widths = [max(map(len, column)) for column in zip(*rows)]
    lines = ["", table.title]
    for row in rows:
        cells = (
            cell.ljust(width) if column < table.text_columns else cell.rjust(width)
            for column, (cell, width) in enumerate(zip(row, widths))
        )
        lines.append(("  " + "  ".join(cells)).rstrip())
    return [*lines, f"  {table.note}"] if table.note else lines


def summary_text(result: Result) -> str:
    lines = [verdict(result), "", *fact_lines(summary_facts(result))]
    for figure in result.figures[:5]:
        names, known = listing(figure.stations), listing(figure.known)
        lines += [
            "",
            tr(
                "{figure}: {stations} from {known}",
                figure=figure.title,
                stations=names,
                known=known,
            ),
        ]
    lines += listing_lines(presentation.point_listing(result, _MOST_POINTS))
    lines += listing_lines(control_listing(result, _MOST_POINTS))
    if len(result.star_stations):
        lines += listing_lines(presentation.station_listing(result, _MOST_POINTS))
    observations = result.tables["observations"]
    if result.summary["dof"]:
        if result.summary["planned"]:
            title, badness = tr("Least checked observations"), -observations["redundancy"]
        else:
            title = tr("Largest normalised residuals")
            badness = np.abs(observations["normalised_residual"])
        worst = np.argsort(-np.nan_to_num(badness), kind="stable")[:_MOST_OBSERVATIONS]
        table = presentation.observation_listing(result, worst, brief=True)
        table.title = title
        lines += listing_lines(table)
        if count_rows(result.tables["groups"]) > 1:
            lines += listing_lines(presentation.group_listing(result, _MOST_POINTS))
    lines += listing_lines(presentation.reduction_listing(result.network, _MOST_OBSERVATIONS))
    lines += listing_lines(stored_listing(result, _MOST_POINTS))
    return printable("\n".join(lines))
