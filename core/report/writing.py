"""Picks the summary and the report that suit a result."""

from __future__ import annotations

from collections.abc import Iterator

from ..result import AstroResult, DeflectionResult, Result
from . import astro_report, deflection_report, html, terminal


def summary_text(result: Result) -> str:
    own = {DeflectionResult: deflection_report, AstroResult: astro_report, Result: terminal}
    return own[type(result)].summary_text(result)


def report_pieces(result: Result) -> Iterator[str]:
    own = {DeflectionResult: deflection_report, AstroResult: astro_report, Result: html}
    return own[type(result)].report_pieces(result)
