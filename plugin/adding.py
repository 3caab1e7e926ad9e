"""Takes more files into the open project."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Callable

import numpy as np

from ..core.arrays import Array
from ..core.errors import InputError
from ..core.formats.repeats import describe_run, first_alike, repeat_warning, repeated_runs
from ..core.network import Network
from ..core.text import tr
from .editor import Editor, stored_rows
from .project import Project, Row, row_of


@dataclass
class Addition:
    network: Network  # all points, but only the files' observations
    changed: Array  # for each point: whether the files bring it, or coordinates for it

    @classmethod
    def of_all(cls, network: Network) -> Addition:
        return cls(network, np.ones(len(network.points), dtype=bool))

    def store(self, editor: Editor) -> None:
        """As one step. A point that the project has gains what it lacked, and control."""
        points, observations = stored_rows(self.network)
        present = {feature["id"]: feature for feature in editor.project.points.getFeatures()}
        edits: list[tuple[int | None, Row]] = []
        for row, changed in zip(points, self.changed):
            feature = present.get(row["id"])
            if feature is None:
                edits.append((None, row))
                continue
            old = {**row_of(feature), "geometry": feature.geometry()}
            gained = {
                key: value
                for key, value in row.items()
                if value is not None and old.get(key) is None
            }
            gained.update({key: row[key] for key in ("fixed", "datum") if row[key] != old[key]})
            if changed:
                gained.update({key: row[key] for key in ("geometry", "height", "height_type")})
            edits += [(feature.id(), gained)] if gained else []
        editor.add_field_book(tr("Add files"), observations, edits)
        editor.project.keep_stored(self.network.stored)


def addition_reader(
    project: Project, files: Sequence[str], **options: Any
) -> Callable[[], Addition]:
    """The files are read together with the project, whose points and accuracies they then meet."""
    read, read_project, path = project.reader(*files, **options), project.reader(), project.path

    def read_addition() -> Addition:
        whole, before, named = read(), read_project(), ", ".join(files)
        new = np.array([not name.startswith(f"{path}|") for name in whole.files])
        new = new[whole.observations.file]
        correlated = whole.keep(np.flatnonzero(new)).correlation.nnz
        if correlated or len(whole.almanac) > len(before.almanac):
            cause = tr(
                "correlations and almanacs cannot be added; start a new project from files, and "
                "choose this project as one of them"
            )
            raise InputError(cause, named)
        taken, notes = _without_repeats(whole, new)
        if new.any() and (not taken.any() or _mostly_known(whole, taken, ~new)):
            raise InputError(tr("the project has most of these observations already"), named)
        known = {*before.warnings, repeat_warning(whole)}
        warnings = notes + [warning for warning in whole.warnings if warning not in known]
        kept = {row[:4] for row in before.stored}
        stored = [row for row in whole.stored if row[:4] not in kept]
        added = replace(whole.keep(np.flatnonzero(taken)), warnings=warnings, stored=stored)
        return Addition(added, _changed_points(whole, before))

    return read_addition


def _without_repeats(whole: Network, new: Array) -> tuple[Array, list[str]]:
    """A collector's job that is downloaded again brings the earlier days along."""
    taken, notes, sets = new.copy(), [], whole.observations.set
    for run, original in repeated_runs(whole):
        # A set stays whole: a new one may well begin with the same reading to the same backsight.
        going_on = np.setdiff1d(np.delete(sets, run), [-1])
        left = run[new[run] & ~np.isin(sets[run], going_on)]
        if len(left):
            taken[left] = False
            notes.append(f"{describe_run(whole, left, original)} {tr('They are left out.')}")
    return taken, notes


def _mostly_known(whole: Network, taken: Array, old: Array) -> bool:
    first = first_alike(whole, np.arange(len(taken)))
    return bool(2 * np.isin(first[taken], first[old]).sum() > taken.sum())


def _changed_points(whole: Network, before: Network) -> Array:
    points, index = whole.points, {name: at for at, name in enumerate(before.points.ids)}
    at = np.array([index.get(name, -1) for name in points.ids], dtype=int)
    changed, old = at < 0, at >= 0
    same = np.isclose(points.xyz[old], before.points.xyz[at[old]], 0, 1e-6, equal_nan=True)
    changed[old] = ~(same & (points.fixed[old] == before.points.fixed[at[old]])).all(axis=1)
    return changed
