"""How training tells its caller what it is doing."""

from collections.abc import Callable
from typing import NamedTuple


class _Fields(NamedTuple):
    stage: str
    done: int
    total: int
    note: str = ""


class Progress(_Fields):
    """Step `done` of `total` in `stage` is over. A `note` is a line worth keeping in a log.

    A network also gives its recent `loss` for a word. That is no field, since programs unpack four.
    """

    loss: float | None = None


Report = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The report that tells nobody."""
