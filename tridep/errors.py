"""Everything that tridep raises or warns of on purpose."""

import warnings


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
    warnings.warn(message, TridepWarning, stacklevel=2)


def require(condition: object, what: str) -> None:
    """Refuse a part of a model unless `condition` holds, since the kernels check nothing."""
    if not condition:
        raise ModelError(what)
