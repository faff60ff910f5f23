"""An encoder's files: in a folder, in the Hugging Face cache, or on the hub."""

import io
import json
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tridep.progress import Progress, Report, silent


class Files:
    """A file is fetched when it is first asked for. All come from the commit `revision`."""

    def __init__(self, name: str, revision: str = "", report: Report = silent) -> None:
        self._is_local, self._report = os.path.isdir(name), report
        self.name = os.path.abspath(name) if self._is_local else name
        self.revision = "" if self._is_local else revision
        if not (config := self.find("config.json")):
            raise ValueError("it has no config.json")
        self.folder = config.parent
        if not self._is_local:
            self.revision = self.folder.name

    def find(self, file: str) -> Path | None:
        path = os.path.join(self.name, file) if self._is_local else self._fetch(file)
        return Path(path) if isinstance(path, str) and os.path.isfile(path) else None

    def json(self, file: str) -> dict[str, Any]:
        path = self.find(file)
        return json.loads(path.read_bytes()) if path else {}

    def _fetch(self, file: str) -> object:
        """The cache also knows which files a commit lacks, so a second load needs no network."""
        from huggingface_hub import hf_hub_download, try_to_load_from_cache
        from huggingface_hub.errors import RemoteEntryNotFoundError

        revision = self.revision or None
        if cached := try_to_load_from_cache(self.name, file, revision=revision):
            return cached
        bar = _reporting_bar(f"downloading {file}", self._report)
        try:
            with quiet("huggingface_hub"):
                return hf_hub_download(self.name, file, revision=revision, tqdm_class=bar)
        except RemoteEntryNotFoundError:
            return None


def _reporting_bar(stage: str, report: Report) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):
        def __init__(self, total: int | None = None, initial: int = 0, **_: Any) -> None:
            super().__init__(total=total, initial=initial, file=io.StringIO())

        def display(self, *_: Any, **__: Any) -> None:
            if self.total:
                report(Progress(stage, int(self.n), int(self.total)))

    return Bar


@contextmanager
def quiet(library: str) -> Iterator[None]:
    logger = logging.getLogger(library)
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        logger.setLevel(level)
