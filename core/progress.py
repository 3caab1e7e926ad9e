"""How long work reports where it is."""

from __future__ import annotations

from typing import Callable

# Called now and then with a description of the present step. It may raise to stop the work.
Progress = Callable[[str], None]


def silent(_step: str) -> None:
    """Report to nobody."""
