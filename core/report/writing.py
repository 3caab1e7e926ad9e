"""Picks the summary and the report that suit a result."""

from __future__ import annotations

from collections.abc import Iterator

from ..result import DeflectionResult, Result
from . import deflection_report, html, terminal


def summary_text(result: Result) -> str:
    if isinstance(result, DeflectionResult):
        return deflection_report.summary_text(result)
    return terminal.summary_text(result)


def report_pieces(result: Result) -> Iterator[str]:
    if isinstance(result, DeflectionResult):
        return deflection_report.report_pieces(result)
    return html.report_pieces(result)
