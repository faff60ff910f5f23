"""Files to sentences and back: CoNLL-U, CoNLL-X, brackets, JSON and plain text."""

from tridep.formats.files import check_writable, replacing
from tridep.formats.reading import read, stream
from tridep.formats.text import passages
from tridep.formats.writing import write

__all__ = ["check_writable", "passages", "read", "replacing", "stream", "write"]
