"""What a training method is, and the conversion of its settings."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, fields
from types import NoneType
from typing import Any, Literal, get_args, get_origin, get_type_hints

from tridep.core.analyzer import Analyzer
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.errors import TRUTH, UsageError

_KINDS = {int: "a whole number", float: "a number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class Method:
    """`options` is a dataclass, whose fields are the method's own flags."""

    name: str
    options: Any
    train: Callable[[Task, Any, Run], Analyzer]
    phrases: bool = False  # it learns from brackets, and not from heads
    parses: bool = True  # or else it only tags
    needs_raw: bool = False
    reads_raw: bool = False  # in a way of its own, so it gets a teacher only if asked
    clusters: bool = True  # raw text gives it word clusters
    networks: bool = False  # it trains some, which may read pretrained vectors
    refits: bool = False  # it is quick enough to train again with the held-out sentences
    resumes: bool = False

    def read_options(self, settings: Mapping[str, Any]) -> Any:
        """A setting may come as text, as it does from the command line."""
        kinds = get_type_hints(self.options)
        values = {}
        for name, value in settings.items():
            field = name if name in kinds else f"{name}_"  # `lambda` is a keyword
            if field not in kinds:
                raise UsageError(
                    f"the method {self.name} has no setting {_flag(name)}. "
                    f"It has {', '.join(map(_flag, kinds))}."
                )
            values[field] = _convert(value, kinds[field], _flag(name))
        return self.options(**values)

    def describe_options(self) -> Iterator[str]:
        kinds = get_type_hints(self.options)
        yield f"--method {self.name}"
        for field in fields(self.options):
            choices = _choices(_required(kinds[field.name]))
            text = field.metadata["help"] + (f": {', '.join(choices)}" if choices else "")
            default = "" if field.default is None else f" (default: {field.default})"
            yield f"  {_flag(field.name):19} {text}{default}"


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
        converted = TRUTH[str(value).lower()] if kind is bool else kind(str(value))
        if kind is not float or math.isfinite(converted):
            return converted
    except (KeyError, ValueError):
        pass
    raise UsageError(f"{flag} takes {_KINDS[kind]}, not {value!r}.")
