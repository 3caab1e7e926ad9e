"""Finds the table in CSV text: its separator, its header and its rows."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator

from ..errors import InputError
from ..text import tr
from .table import Table, split_heading, table_kind

_SEPARATORS = (",", ";", "\t", "|", " ")
_TITLE_LINES = 200  # how far down the header may stand
_WORD = re.compile(r'"([^"]*)"|(\S+(?:\s+[\[(]\S*[\])])?)')
_SECOND_COLUMN = {
    "east", "north", "x", "y", "latitude", "height", "fixed", "xi", "geoid_height", "target",
    "type", "value", "second", "astronomic_latitude", "geocentric_x", "ellipsoidal_height",
    "orthometric_height", "azimuth",
}  # fmt: skip


def parse_table(text: str, file: str) -> Table:
    lines = text.split("\n", _TITLE_LINES)
    for number, line in enumerate(lines[:_TITLE_LINES], 1):
        if line.lstrip().startswith("#") or len(line) > 100_000:
            continue
        for separator in _SEPARATORS:
            header = _split(line, separator)
            columns = [split_heading(heading)[0] for heading in header]
            if table_kind(columns) and _SECOND_COLUMN.intersection(columns):
                rows = _rows("\n".join(lines[number:]), separator, header, file, number)
                return Table(file, header, rows, number, comma_separated=separator == ",")
    if not text.strip():
        raise InputError(tr("the file is empty"), file)
    raise InputError(
        tr(
            "no table header was found. Points need the column id and coordinates such as east "
            "and north; observations need the columns station and target"
        ),
        file,
        1,
    )


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [quoted or bare for quoted, bare in _WORD.findall(line)]
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _rows(
    body: str, separator: str, header: list[str], file: str, header_line: int
) -> Iterator[tuple[int, list[str]]]:
    for line, row in _records(body, separator, file, header_line):
        first = row[0].strip() if row else ""
        # "#12" with a full row of cells is a point id, not a comment.
        comment = first[:1] == "#" and (not first[1:2].isdigit() or len(row) != len(header))
        if comment or row == header or not (first or any(cell.strip() for cell in row)):
            continue
        if separator == " " and len(row) < len(header):
            cause = tr("the row has fewer cells than the header, and spaces cannot show which")
            if len(row) < len(header) - 1 or split_heading(header[-1])[0] != "fixed":
                raise InputError(cause, file, line)
        yield line, row


def _records(body: str, separator: str, file: str, offset: int) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        for number, line in enumerate(body.split("\n"), offset + 1):
            yield number, _split(line, separator)
        return
    reader = csv.reader(io.StringIO(body), delimiter=separator, skipinitialspace=True, strict=True)
    start = offset + 1
    try:
        for row in reader:
            yield start, row
            start = offset + reader.line_num + 1
    except csv.Error:
        raise InputError(
            tr("a quotation mark is not closed, or text follows it"), file, start
        ) from None
