"""Train and run syntactic parsers on a CPU."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from tridep.errors import InputError, ModelError, TridepError, TridepWarning, UsageError
from tridep.sentence import Sentence, Word
from tridep.tree import Tree
from tridep.version import __version__

if _TYPE_CHECKING:
    from tridep.cluster import parse_files
    from tridep.formats import read, write
    from tridep.metrics import evaluate
    from tridep.pipeline.model import Model, load
    from tridep.trainers.training import train

# Imported on first use, so that parsing never pays for training.
_LAZY = {
    "Model": "pipeline.model",
    "evaluate": "metrics",
    "load": "pipeline.model",
    "parse_files": "cluster",
    "read": "formats",
    "train": "trainers.training",
    "write": "formats",
}

__all__ = [
    "InputError",
    "Model",
    "ModelError",
    "Sentence",
    "Tree",
    "TridepError",
    "TridepWarning",
    "UsageError",
    "Word",
    "__version__",
    "evaluate",
    "load",
    "parse_files",
    "read",
    "train",
    "write",
]


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'tridep' has no attribute {name!r}")
    return getattr(_import_module(f"tridep.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    return __all__
