"""Hands parts to a cluster, a few at a time, and files what comes back."""

import hashlib
import json
import pickle
import time
import uuid
from concurrent.futures import CancelledError
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from tridep.cluster.dask import distributed
from tridep.cluster.folder import Folder, Output, part_name
from tridep.cluster.parts import Part, Place, cut_and_placed
from tridep.cluster.worker import JobPlugin, parse_part
from tridep.errors import InputError, TridepError, UsageError, warn
from tridep.formats.documents.corpus import Corpus
from tridep.formats.documents.table import Columns
from tridep.formats.files import FilePath
from tridep.pipeline.jobs import Job
from tridep.progress import Progress, Report
from tridep.version import __version__

PARTS_PER_THREAD = 2  # in flight, which bounds the client's memory
POLL_SECONDS = 1
ANSWER_SECONDS = 20
IDLE_SECONDS = 10
RERUN = "The finished parts are kept, and a rerun skips them."


def run(job: Job, corpus: Corpus, output: FilePath, client: Any, report: Report) -> list[Path]:
    if not isinstance(client, distributed.Client) or client.asynchronous:
        raise UsageError("`client` must be a dask.distributed.Client, and not an asynchronous one.")
    folder = Folder(output)
    inputs = [Path(path).resolve() for path in corpus.files]
    if any(path.parent == folder.path.resolve() and path.match("part-*") for path in inputs):
        raise UsageError(f"the parts in {output} are both input and output. Choose another folder.")
    driver = Driver(job, folder, client, report)
    try:
        return driver.parse(corpus)
    except (OSError, CancelledError) as error:
        raise driver.stopped() from error
    finally:
        driver.release()


class Submission(NamedTuple):
    number: int
    name: str
    key: str
    part: Part


class Driver:
    def __init__(self, job: Job, folder: Folder, client: Any, report: Report) -> None:
        self.job, self.folder, self.client, self.report = job, folder, client, report
        self.address = getattr(client.scheduler, "address", "its address")
        self.plugin = f"tridep-{uuid.uuid4().hex}"
        self.has_sent_job = False
        self.columns: Columns | None = None  # of a table, so that all its parts have the same
        self.shares_input = True  # until a worker fails to read a part itself
        self.running: dict[Any, Submission] = {}
        self.ended: SimpleQueue[Any] = SimpleQueue()
        self.faults: dict[int, TridepError] = {}
        self.names: list[str] = []
        self.threads = self.done = self.skipped = 0
        self.polled = self.last_had_workers = time.monotonic()

    def parse(self, corpus: Corpus) -> list[Path]:
        """After a fault, finish the parts in flight, and raise the earliest."""
        job = self.job
        terms = job.model._pipeline.terms
        model = job.model.checksum, terms and terms.listed
        settings = _digest(__version__, model, job.options, job.format, job.rules, job.skip_bad)
        if columns := job.columns(corpus):
            self.columns, settings = columns, _digest(settings, repr(columns.fields))
        self.poll()
        try:
            for part, digest, place in cut_and_placed(corpus):
                self.offer(part, _digest(settings, digest), place)
                while len(self.running) > PARTS_PER_THREAD * self.threads:
                    self.collect()
                if self.faults:
                    break
        except InputError as fault:
            self.faults[len(self.names)] = fault
        while self.running:
            self.collect()
        if self.faults:
            first = self.faults[min(self.faults)]
            raise type(first)(f"{first} {RERUN}") if self.done else first
        note = f"Skipped {self.skipped:,} finished before." if self.skipped else ""
        self.report(Progress("parts", self.done, len(self.names), note))
        return self.folder.keep_only(self.names)

    def offer(self, part: Part, key: str, place: Place | None) -> None:
        index = len(self.names)
        name = part_name(index, self.job.format)
        self.names.append(name)
        if self.folder.has(name, key):
            self.done += 1
            self.skipped += 1
            return
        self.send_job()
        self.submit(Submission(index, name, key, part), place if self.shares_input else None)

    def submit(self, task: Submission, place: Place | None) -> None:
        if self.client.status != "running":
            raise self.stopped()
        future = self.client.submit(
            parse_part,
            self.plugin,
            task.number,
            pickle.dumps(place or task.part),
            key=f"{self.plugin}-{'read' if place else 'sent'}-{task.number}",
            priority=-task.number,
        )
        self.running[future] = task
        future.add_done_callback(self.ended.put)

    def send_job(self) -> None:
        if not self.has_sent_job:
            self.has_sent_job = True
            plugin = JobPlugin(self.job, self.columns, self.folder.open_inbox(self.plugin))
            try:
                self.client.register_plugin(plugin, name=self.plugin)
            except ImportError as error:
                raise TridepError(
                    f"a worker cannot load tridep ({error}). Install it on every machine."
                ) from error

    def collect(self) -> None:
        """Wait a moment for a part, and write it."""
        if time.monotonic() - self.polled >= POLL_SECONDS:
            self.poll()
        try:
            future = self.ended.get(timeout=POLL_SECONDS)
        except Empty:
            return
        task = self.running.pop(future)
        try:
            output, warnings = self.result(future)
        except TridepError as fault:
            self.faults[task.number] = fault
        except distributed.KilledWorker:
            self.faults[task.number] = TridepError(
                f"every worker that took {task.name} died. See their logs, or add memory."
            )
        except (ImportError, RuntimeError) as error:
            self.faults[task.number] = TridepError(
                f"the cluster could not run {task.name} ({str(error).partition('.')[0]}). "
                "Install the same tridep and Dask on the scheduler and on every worker."
            )
        else:
            if output is None:
                self.shares_input = False
                return self.submit(task, None)
            self.folder.add(task.name, task.key, output)
            self.done += 1
            self.report(Progress("parts", self.done, 0))
            for message in warnings:
                warn(message)
        finally:
            future.release()

    def result(self, future: Any) -> tuple[Output | None, list[str]]:
        """A result that died with its worker is made again, so this may take a while."""
        while self.client.status == "running":
            try:
                return future.result(timeout=ANSWER_SECONDS)
            except TimeoutError:
                self.poll()
        raise ConnectionError

    def poll(self) -> None:
        """Count the workers' threads, which also shows that the scheduler still answers."""
        if self.client.status != "running":
            raise self.stopped()
        threads = self.client.nthreads(callback_timeout=ANSWER_SECONDS)
        self.threads, self.polled = sum(threads.values()), time.monotonic()
        if self.threads:
            self.last_had_workers = self.polled
        elif self.polled - self.last_had_workers > IDLE_SECONDS:
            self.last_had_workers = float("inf")
            warn(f"waiting for workers. Start some with `dask worker {self.address}`.")

    def stopped(self) -> TridepError:
        return TridepError(
            f"the scheduler at {self.address} has stopped or closed the connection. "
            f"Start it again. {RERUN}"
        )

    def release(self) -> None:
        """Leave nothing on the cluster, if it is still there."""
        for future in self.running:
            future.release()
        self.folder.close_inboxes()
        if self.has_sent_job and self.client.status == "running":
            with suppress(OSError, ValueError, CancelledError):
                self.client.sync(
                    self.client.scheduler.unregister_worker_plugin,
                    name=self.plugin,
                    callback_timeout=POLL_SECONDS,
                )


def _digest(*facts: object) -> str:
    """A digest of plain data and dataclasses that is the same in every process."""

    def plain(value: Any) -> Any:
        return sorted(value) if isinstance(value, set | frozenset) else asdict(value)

    return hashlib.sha256(json.dumps(facts, default=plain, sort_keys=True).encode()).hexdigest()
