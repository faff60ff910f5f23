"""Everything that tridep raises or warns of on purpose."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}  # in flags
_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


class TridepError(Exception):
    """A fault that the user can mend. The message is one line: where, what and how."""


class InputError(TridepError):
    """A file or sentence that cannot be read or used."""


class ModelError(TridepError):
    """A file that is no model, or a damaged or newer one."""


class UsageError(TridepError):
    """An option that is unknown, out of range or at odds with another."""


class TridepWarning(UserWarning):
    """The work went on, but the user should know how."""


def warn(message: str) -> None:
    if (collected := _collected.get()) is None:
        warnings.warn(message, TridepWarning, stacklevel=2)
    else:
        collected.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Gather this thread's warnings in place of issuing them, as a cluster's worker must."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


def require(condition: object, what: str) -> None:
    """Refuse a part of a model unless `condition` holds, since the kernels check nothing."""
    if not condition:
        raise ModelError(what)
