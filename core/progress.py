"""How long work reports where it is."""

from __future__ import annotations

from typing import Callable

# Called now and then with a description of the present step. It may raise to stop the work.
Progress = Callable[[str], None]


def silent(_step: str) -> None:
    """Report to nobody."""


class Counted(str):
    """The description of a step that knows what share of its kind is done."""

    share = 0.0

    def at(self, share: float) -> Counted:
        self.share = share
        return self
