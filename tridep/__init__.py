"""Train and run syntactic parsers on a CPU."""

from importlib import import_module as _import_module

from tridep.version import __version__

TYPE_CHECKING = False  # as in `typing`, which is slow to import
if TYPE_CHECKING:
    from tridep.cluster import parse_files
    from tridep.downloading.api import download
    from tridep.errors import InputError, ModelError, TridepError, TridepWarning, UsageError
    from tridep.formats import read, write
    from tridep.formats.documents.corpus import read_documents
    from tridep.formats.documents.document import Document
    from tridep.formats.documents.table import to_table
    from tridep.metrics import evaluate
    from tridep.pipeline.model import Model, load
    from tridep.searching import search
    from tridep.sentence import Sentence, Span, Word
    from tridep.training.api import train
    from tridep.tree import Tree
del TYPE_CHECKING

# Imported on first use, so that parsing never pays for training, and so that the command line is
# soon ready for Ctrl-C.
_LAZY = {
    "Document": "formats.documents.document",
    "InputError": "errors",
    "Model": "pipeline.model",
    "ModelError": "errors",
    "Sentence": "sentence",
    "Span": "sentence",
    "Tree": "tree",
    "TridepError": "errors",
    "TridepWarning": "errors",
    "UsageError": "errors",
    "Word": "sentence",
    "download": "downloading.api",
    "evaluate": "metrics",
    "load": "pipeline.model",
    "parse_files": "cluster",
    "read": "formats",
    "read_documents": "formats.documents.corpus",
    "search": "searching",
    "to_table": "formats.documents.table",
    "train": "training.api",
    "write": "formats",
}

__all__ = [
    "Document",
    "InputError",
    "Model",
    "ModelError",
    "Sentence",
    "Span",
    "Tree",
    "TridepError",
    "TridepWarning",
    "UsageError",
    "Word",
    "__version__",
    "download",
    "evaluate",
    "load",
    "parse_files",
    "read",
    "read_documents",
    "search",
    "to_table",
    "train",
    "write",
]


def __getattr__(name: str) -> object:
    if name not in _LAZY:
        raise AttributeError(f"module 'tridep' has no attribute {name!r}")
    globals()[name] = getattr(_import_module(f"tridep.{_LAZY[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
