"""Takes more files into the open project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np

from ..core.errors import InputError
from ..core.network import Network
from ..core.text import tr
from .editor import Editor, stored_rows
from .project import Project, Row, row_of


@dataclass
class Addition:
    network: Network  # all points, but only the files' observations

    def store(self, editor: Editor) -> None:
        """As one step. A point that the project has only gains what it lacked."""
        points, observations = stored_rows(self.network)
        present = {feature["id"]: feature for feature in editor.project.points.getFeatures()}
        edits: list[tuple[int | None, Row]] = []
        for row in points:
            feature = present.get(row["id"])
            if feature is None:
                edits.append((None, row))
                continue
            old, geometry = row_of(feature), row.pop("geometry")
            gained = {
                key: value for key, value in row.items() if value is not None and old[key] is None
            }
            gained.update({key: row[key] for key in ("fixed", "datum") if row[key] != old[key]})
            if not (feature.hasGeometry() or geometry.isNull()):
                gained["geometry"] = geometry
            edits += [(feature.id(), gained)] if gained else []
        editor.add_field_book(tr("Add files"), observations, edits)


def addition_reader(
    project: Project, files: Sequence[str], **options: Any
) -> Callable[[], Addition]:
    """The files are read together with the project, whose points and accuracies they then meet."""
    read, read_project, path = project.reader(*files, **options), project.reader(), project.path

    def read_addition() -> Addition:
        whole, named = read(), ", ".join(files)
        rows = whole.observations
        new = np.array([not name.startswith(f"{path}|") for name in whole.files])[rows.file]
        added = whole.keep(np.flatnonzero(new))
        if added.correlation.nnz or len(whole.almanac) > len(read_project().almanac):
            cause = tr(
                "correlations and almanacs cannot be added; start a new project from files, and "
                "choose this project as one of them"
            )
            raise InputError(cause, named)
        values = np.round(rows.value, 9).tolist()
        keys = list(zip(rows.kind.tolist(), rows.station.tolist(), rows.target.tolist(), values))
        known = {key for key, is_new in zip(keys, new) if not is_new}
        if 2 * sum(keys[row] in known for row in np.flatnonzero(new)) > new.sum():
            raise InputError(tr("the project has most of these observations already"), named)
        return Addition(added)

    return read_addition
