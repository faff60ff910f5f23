"""From the words of a command line to a call, through fire and around its habits.

fire reads each value as a Python literal, lets a switch swallow the next word, and calls a
function before it has seen every flag. So each value is handed to it as the literal that the
command's signature asks for, and the function that it calls only records the call.
"""

import gc
import inspect
import io
import os
import re
import sys
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import redirect_stderr
from functools import partial, wraps
from importlib import import_module
from types import ModuleType
from typing import Any

from tridep.cli.messages import show_result, table
from tridep.errors import TRUTH, UsageError
from tridep.version import __version__

COMMANDS = (
    "parse",
    "train",
    "download",
    "evaluate",
    "crossvalidate",
    "show",
    "search",
    "serve",
    "convert",
    "check",
    "info",
)
TRAINING = ("train", "download", "crossvalidate")
HELP = ("--help", "-h")
FLAG = re.compile(r"--.|-[A-Za-z]")

SMALLEST = {"port": 0, "raw_words": 0, "seed": 0}  # every other number counts from 1
OVERVIEW = """\
usage: tridep COMMAND [FILE...] [--flag VALUE...]

Train and run syntactic parsers on a CPU.

{commands}

`tridep COMMAND --help` lists a command's flags. `tridep --version` gives the version.
Try:  echo "It works." | tridep show"""


def bind(arguments: Sequence[str]) -> Callable[[], None]:
    """The call that `arguments` ask for, not yet made."""
    name, *words = arguments or ["--help"]
    if name == "help":
        return bind([*words[:1], "--help"])
    if name == "--version":
        return partial(show_result, f"tridep {__version__}")
    if name in HELP:
        return partial(show_result, _overview())
    if name not in COMMANDS:
        raise UsageError(
            f"there is no command {name!r}.{_suggestion(name, COMMANDS)} See `tridep --help`."
        )
    if set(HELP) & set(words[: [*words, "--"].index("--")]):
        return partial(show_result, _help(name))
    if name not in TRAINING:  # only that uses the threads of BLAS, which slow NumPy's import
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collects = gc.isenabled()
    gc.disable()  # imports leave little garbage, and to look for it is a tenth of their time
    try:
        return _record(_command(name), words)
    except UsageError as error:
        raise UsageError(f"{error} See `tridep {name} --help`.") from None
    finally:
        if collects:
            gc.enable()


def _command(name: str) -> Callable[..., None]:
    return getattr(import_module(f"tridep.cli.{name}"), name)


def _overview() -> str:
    rows: list[tuple[str, object]] = [
        (f"  {name}", (_command(name).__doc__ or "").partition("\n")[0]) for name in COMMANDS
    ]
    return OVERVIEW.format(commands=table(rows))


def _help(name: str) -> str:
    text = inspect.getdoc(_command(name)) or ""
    if name == "train":
        from tridep.training.methods import describe_settings

        text += f"\n\n{describe_settings()}"
    return text


def _suggestion(word: str, known: Iterable[str]) -> str:
    from difflib import get_close_matches

    known = list(known)
    close = [option for option in known if option.lstrip("-").startswith(word.lstrip("-"))]
    close = close or get_close_matches(word, known, cutoff=0.7)
    return f" Did you mean {' or '.join(close[:2])}?" if close else ""


def _record(command: Callable[..., None], words: list[str]) -> Callable[[], None]:
    calls = []

    @wraps(command)
    def recorder(*files: Any, **flags: Any) -> None:
        calls.append(partial(command, *files, **flags))

    literals = _literals(words, inspect.signature(command).parameters)
    fire = _import_fire()
    try:
        with redirect_stderr(io.StringIO()):
            fire.Fire(recorder, literals, "tridep")
    except fire.core.FireExit as refusal:
        cause, *particulars = refusal.trace.elements[-1]._error.args
        if "required flags" in cause:
            raise UsageError(f"{_spell(min(particulars[0]))} is required.") from None
        if "required argument" in cause:
            raise UsageError(f"{particulars[0].upper()} is missing.") from None
        raise UsageError(f"{particulars[0]} is one argument too many.") from None
    return calls[0]


def _import_fire() -> ModuleType:
    """fire imports asyncio just to ask if a function is async, at 50 ms of CPU."""
    stand_in: Any = ModuleType("asyncio")
    stand_in.iscoroutinefunction = inspect.iscoroutinefunction
    sys.modules.setdefault("asyncio", stand_in)
    try:
        return import_module("fire")
    finally:
        if sys.modules["asyncio"] is stand_in:
            del sys.modules["asyncio"]


def _spell(key: str) -> str:
    return "--" + key.replace("_", "-")


def _literals(words: list[str], parameters: Mapping[str, inspect.Parameter]) -> list[str]:
    kinds = {
        key: parameter.annotation
        for key, parameter in parameters.items()
        if parameter.kind in (parameter.KEYWORD_ONLY, parameter.POSITIONAL_OR_KEYWORD)
    }
    takes_settings = any(p.kind == p.VAR_KEYWORD for p in parameters.values())
    literals: list[str] = []
    rest = deque(words)
    while rest:
        word = rest.popleft()
        if word == "--":
            return literals + list(map(repr, rest))
        if not FLAG.match(word):
            literals.append(repr(word))
            continue
        flag, equals, attached = word.partition("=")
        key = flag.removeprefix("--").replace("-", "_")
        if key not in kinds and not (takes_settings and re.fullmatch(r"[a-z]\w*", key)):
            raise UsageError(f"there is no flag {flag}.{_suggestion(flag, map(_spell, kinds))}")
        text = attached if equals else None
        if not equals and kinds.get(key) is not bool and rest and not FLAG.match(rest[0]):
            text = rest.popleft()
        literals.append(f"--{key}={_value(key, text, kinds.get(key))!r}")
    return literals


def _value(key: str, text: str | None, kind: Any) -> object:
    """`kind` is None for a method's own setting, which training converts and checks."""
    if text is None and kind in (bool, None):
        return True
    if not text:
        raise UsageError(f"{_spell(key)} needs a value.")
    if kind is bool:
        if text.lower() not in TRUTH:
            raise UsageError(f"{_spell(key)} takes no value, or true or false, not {text!r}.")
        return TRUTH[text.lower()]
    if kind in (int, int | None):
        smallest = SMALLEST.get(key, 1)
        if not re.fullmatch("[0-9]{1,18}", text) or int(text) < smallest:
            raise UsageError(f"{_spell(key)} needs a whole number from {smallest}, not {text!r}.")
        return int(text)
    return text
