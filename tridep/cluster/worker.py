"""What runs on a worker."""

import io
import pickle
import threading
from collections.abc import Iterable, Iterator
from typing import cast

from tridep.cluster.dask import distributed
from tridep.cluster.folder import Output, deliver
from tridep.cluster.parts import Items, Part, Place
from tridep.core.batching import Item
from tridep.errors import TridepError, collecting_warnings
from tridep.formats.documents.table import Columns
from tridep.formats.items import unbatched
from tridep.formats.skipping import Skipped
from tridep.formats.writing import write_into
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.pipeline.jobs import Job
from tridep.version import __version__

_unpacking = threading.Lock()


class JobPlugin(distributed.WorkerPlugin):
    """Carries the model to each worker once, also to one that joins or restarts later."""

    def __init__(self, job: Job, columns: Columns | None, inbox: str) -> None:
        self.version, self.columns, self.inbox = __version__, columns, inbox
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


def _items(part: Part, job: Job) -> Iterable[Item]:
    if not job.skip_bad:
        return part.items()
    skipped = Skipped(part.source)
    return skipped.among(unbatched(part.items(skipped)), need_trees=job.options["keep_heads"])


def _batches(part: Part, index: int, plugin: JobPlugin) -> Iterator[SentenceBatch]:
    job, prefix = plugin.job(), "" if isinstance(part, Items) and part.has_records else f"{index}-"
    for batch in job.batches(_items(part, job), threads=1, id_prefix=prefix):
        if plugin.is_withdrawn:  # Dask cannot stop a running task. This has it run elsewhere.
            raise distributed.Reschedule
        yield batch


def parse_part(name: str, index: int, packed: bytes) -> tuple[Output | None, list[str]]:
    """The part's output and warnings. There is none if this worker cannot read the part's place.

    The part comes pickled, or Dask would search it for tasks.
    """
    plugin = cast(JobPlugin, distributed.get_worker().plugins[name])
    job, output = plugin.job(), io.BytesIO()
    sent: Part | Place = pickle.loads(packed)
    part = sent.read() if isinstance(sent, Place) else sent
    if part is None:
        return None, []
    with collecting_warnings() as warnings:
        write_into(output, _batches(part, index, plugin), job.format, plugin.columns)
    return deliver(output.getvalue(), plugin.inbox, str(index)), warnings
