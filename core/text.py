"""Wording of messages: every sentence that a user reads passes through `tr`."""

from __future__ import annotations

import gettext
import re
from collections.abc import Iterable
from pathlib import Path

_CATALOGUE = gettext.translation("trigpoint", Path(__file__).parents[1] / "i18n", fallback=True)


def tr(template: str, **values: object) -> str:
    """Translate a template, then fill its {fields}."""
    translated = _CATALOGUE.gettext(template)
    return translated.format(**values) if values else translated


def listing(names: Iterable[object], most: int = 8) -> str:
    """Join names with commas, cutting a long list short."""
    items = [str(name) for name in names]
    if len(items) <= most:
        return ", ".join(items)
    return tr("{first} and {count} more", first=", ".join(items[:most]), count=len(items) - most)


def printable(text: str) -> str:
    """Text from a file must not steer the terminal."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "?", text)


def place(file: str, line: int | None = None) -> str:
    """Say where in the input something stands. A layer is named "file|layer"."""
    if not line:
        return file.lstrip("|")
    template = (
        tr("{file}, feature {line}")
        if "|" in file and ".xls" not in file.lower()
        else tr("{file}, line {line}")
    )
    return template.format(file=file.lstrip("|"), line=line)
