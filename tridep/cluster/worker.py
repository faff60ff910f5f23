"""What runs on a worker."""

import pickle
import threading
from collections.abc import Iterable
from typing import cast

from tridep.cluster.dask import distributed
from tridep.cluster.parts import Part
from tridep.errors import TridepError, collecting_warnings
from tridep.formats.skipping import Skipped
from tridep.formats.writing import formatter
from tridep.pipeline.jobs import Job
from tridep.sentence import Passage, Sentence
from tridep.version import __version__

_unpacking = threading.Lock()


class JobPlugin(distributed.WorkerPlugin):
    """Carries the model to each worker once, also to one that joins or restarts later."""

    def __init__(self, job: Job) -> None:
        self.version = __version__
        self.packed = pickle.dumps(job)  # a task unpacks it, and not the worker's event loop
        self.unpacked: Job | None = None
        self.is_withdrawn = False

    def teardown(self, worker: object) -> None:
        self.is_withdrawn = True

    def job(self) -> Job:
        if self.version != __version__:
            raise TridepError(
                f"a worker has tridep {__version__}, and this client {self.version}. "
                "Install the same version on every machine."
            )
        with _unpacking:
            self.unpacked = self.unpacked or pickle.loads(self.packed)
            return self.unpacked


def _items(part: Part, job: Job) -> Iterable[Sentence | Passage]:
    if not job.skip_bad:
        return part.items()
    skipped = Skipped(part.source)
    return skipped.among(part.items(skipped), need_trees=job.options["keep_heads"])


def parse_part(name: str, index: int, part: bytes) -> tuple[bytes, list[str]]:
    """The part's output and warnings. `part` comes pickled, or Dask would search it for tasks."""
    plugin = cast(JobPlugin, distributed.get_worker().plugins[name])
    job, output = plugin.job(), []
    to_bytes = formatter(job.format)
    content: Part = pickle.loads(part)
    with collecting_warnings() as warnings:
        for sentence in job.sentences(_items(content, job), threads=1, id_prefix=f"{index}-"):
            if plugin.is_withdrawn:  # Dask cannot stop a running task. This has it run elsewhere.
                raise distributed.Reschedule
            output.append(to_bytes(sentence))
    return b"".join(output), warnings
