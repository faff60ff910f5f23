"""What teaching keeps on disk, so that a run goes on after a kill.

A run holds its own copy of all that it reads or writes here, so no fault of the cache stops it.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tridep.catalogue.cache import home
from tridep.errors import TridepError, warn
from tridep.formats.files import replacing

DIGEST_BYTES = 32


def file_name(key: str, suffix: str) -> str:
    return hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()[:32] + suffix


class Cache:
    def __init__(self) -> None:
        self.folder = home() / "teaching"
        self._has_warned = False

    def read(self, name: str) -> bytes | None:
        """Nothing if the file is missing or damaged."""
        with suppress(OSError):
            stored = (self.folder / name).read_bytes()
            content = stored[:-DIGEST_BYTES]
            if hashlib.sha256(content).digest() == stored[-DIGEST_BYTES:]:
                return content
        return None

    def write(self, name: str, content: bytes) -> None:
        with self.writing(name) as path, replacing(path) as file:
            file.write(content + hashlib.sha256(content).digest())

    @contextmanager
    def writing(self, name: str) -> Iterator[Path]:
        """The path of a file that checks itself. A failure to write it is only warned of."""
        path = self.folder / name
        with suppress(OSError):  # the write then fails too
            path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield path
        except TridepError:
            if not self._has_warned:
                warn(
                    f"cannot write in {self.folder}, so this work will not be kept for another "
                    "run. Make room there, or set TRIDEP_HOME to another folder."
                )
            self._has_warned = True
