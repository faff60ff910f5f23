"""How training tells its caller what it is doing."""

from collections.abc import Callable
from typing import NamedTuple


class Progress(NamedTuple):
    """Step `done` of `total` in `stage` is over. A `note` is a line worth keeping in a log."""

    stage: str
    done: int
    total: int
    note: str = ""


Report = Callable[[Progress], None]


def silent(progress: Progress) -> None:
    """The report that tells nobody."""
