"""The training methods, and their own settings.

A method is a module with a dataclass `Options`, whose fields are its settings, and a function
`train(data, options, run)` that returns a parser.
"""

import math
from collections.abc import Mapping
from dataclasses import fields
from importlib import import_module
from types import ModuleType, NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from tridep.errors import UsageError

METHODS = {
    "svm": "svm",
    "boost": "boosting",
    "convex": "convex",
    "transition": "transition",
    "stack": "stacking",
    "tritrain": "tritraining",
    "pcfgla": "pcfgla",
}
NEEDS_RAW = ("convex", "tritrain")
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


def method_module(method: str) -> ModuleType:
    if method not in METHODS:
        raise UsageError(f"there is no method {method!r}. Choose from {', '.join(METHODS)}.")
    return import_module(f"tridep.trainers.{METHODS[method]}")


def options_for(method: str, settings: Mapping[str, Any]) -> Any:
    """The method's `Options`. A setting may come as text, as it does from the command line."""
    options = method_module(method).Options
    kinds = get_type_hints(options)
    values = {}
    for name, value in settings.items():
        field = name if name in kinds else f"{name}_"  # `lambda` is a keyword
        if field not in kinds:
            raise UsageError(
                f"the method {method} has no setting {_flag(name)}. "
                f"It has {', '.join(map(_flag, kinds))}."
            )
        values[field] = _convert(value, kinds[field], _flag(name))
    return options(**values)


def describe_settings() -> str:
    lines = []
    for method in METHODS:
        options = method_module(method).Options
        kinds = get_type_hints(options)
        lines.append(f"--method {method}")
        for field in fields(options):
            choices = _choices(_required(kinds[field.name]))
            text = field.metadata["help"] + (f": {', '.join(choices)}" if choices else "")
            default = "" if field.default is None else f" (default: {field.default})"
            lines.append(f"  {_flag(field.name):18}{text}{default}")
    return "\n".join(lines)


def _flag(name: str) -> str:
    return "--" + name.rstrip("_").replace("_", "-")


def _required(kind: Any) -> Any:
    """`X` for `X | None`."""
    return get_args(kind)[0] if NoneType in get_args(kind) else kind


def _choices(kind: Any) -> tuple[str, ...]:
    return get_args(kind) if get_origin(kind) is Literal else ()


def _convert(value: Any, kind: Any, flag: str) -> Any:
    if value is None and NoneType in get_args(kind):
        return None
    kind = _required(kind)
    if choices := _choices(kind):
        if value not in choices:
            raise UsageError(f"{flag} takes one of {', '.join(choices)}, not {value!r}.")
        return value
    try:
        converted = _TRUTH[str(value).lower()] if kind is bool else kind(str(value))
        if kind is not float or math.isfinite(converted):
            return converted
    except (KeyError, ValueError):
        pass
    raise UsageError(f"{flag} takes {_KINDS[kind]}, not {value!r}.")
