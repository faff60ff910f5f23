"""The list of training methods. Each is imported when it is asked for, since some are slow to."""

from importlib import import_module

from tridep.core.train.options import Method
from tridep.core.train.run import Preset
from tridep.errors import UsageError

METHODS = ("svm", "boost", "convex", "transition", "stack", "tritrain", "pcfgla", "neural", "span")


def for_brackets(preset: Preset) -> str:
    """Unless the user names a method."""
    return "span" if preset.encoder else "pcfgla"


def method_named(name: str) -> Method:
    if name not in METHODS:
        raise UsageError(f"there is no method {name!r}. Choose from {', '.join(METHODS)}.")
    return import_module(f"tridep.methods.{name}.train.method").METHOD


def describe_settings() -> str:
    return "\n".join(line for name in METHODS for line in method_named(name).describe_options())
