"""Temporary files, in which training keeps what would crowd the memory."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

from tridep.errors import TridepError


@contextmanager
def scratch_errors() -> Iterator[None]:
    """Turns the system's refusal to write a temporary file into our own."""
    try:
        yield
    except OSError as error:
        where = f" in {tempfile.tempdir}" if tempfile.tempdir else ""
        cause = (error.strerror or "the disk is full").lower()  # NumPy gives no number for it
        raise TridepError(
            f"cannot write a temporary file{where}: {cause}. "
            "Free some space there, or set TMPDIR to another folder."
        ) from None
