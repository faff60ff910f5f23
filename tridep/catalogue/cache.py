"""Where downloaded models are kept, and the way from a name to one of them."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tridep.catalogue.treebanks import Treebank, is_language, named, suggestion
from tridep.errors import ModelError


def home() -> Path:
    if chosen := os.environ.get("TRIDEP_HOME"):
        return Path(os.path.abspath(os.path.expanduser(chosen)))
    from platformdirs import user_cache_path

    return user_cache_path("tridep", appauthor=False)


def model_file(treebank: Treebank) -> Path:
    return home() / "models" / f"{treebank.code}.tridep"


def is_installed(treebank: Treebank) -> bool:
    return os.path.isfile(model_file(treebank))


def bundled_file(name: str, bundled: Mapping[Any, str]) -> str | None:
    """A language with a bundled model always means that one. Its treebanks have their codes."""
    languages = {each.language_code for each in named(name) if is_language(name, each)}
    return next((bundled[code] for code in languages if code in bundled), None)


def find_model(name: str, bundled: Mapping[Any, str]) -> str:
    """The file of the model of that name. What can only be a path comes back as it is."""
    if not re.fullmatch(r"[\w -]+", name):
        return name
    if file := bundled_file(name, bundled):
        return file
    choices = [each for each in named(name) if each.is_trainable]
    if present := list(filter(is_installed, choices)):
        if present[0].is_default or len(present) == 1:
            return str(model_file(present[0]))
        codes = ", ".join(each.code for each in present)
        raise ModelError(f"{name} has several models, and not its default. Name one: {codes}.")
    if choices:
        word = name.strip().replace(" ", "_")
        raise ModelError(f"the model {name} is not installed. Run `tridep download {word}`.")
    if os.path.exists(name):
        return name
    raise ModelError(
        f"cannot read the model {name}: no such file, nor a model of that name.{suggestion(name)} "
        "Check the path, or see `tridep download --list`."
    )
