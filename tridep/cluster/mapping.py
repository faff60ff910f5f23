"""A function of a model, run on a cluster for each of many inputs."""

import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from itertools import islice
from queue import Empty, SimpleQueue
from typing import Any

from tridep.cluster.dask import distributed
from tridep.errors import TridepError, warn

AHEAD = 3  # inputs under way for each thread of the cluster
POLL_SECONDS = 1
ANSWER_SECONDS = 20
IDLE_SECONDS = 10
RERUN = "Then run the command again: what was done is kept."

Work = Callable[[Any, str], bytes]
_unpacking = threading.Lock()


class ModelPlugin(distributed.WorkerPlugin):
    """The scheduler keeps it, and hands it to each worker that joins or restarts."""

    def __init__(self, model: object) -> None:
        self.packed = pickle.dumps(model)  # a task unpacks it, and not the worker's event loop
        self.model: object = None


def _apply(work: Work, plugin_name: str, item: str) -> bytes:
    plugin: Any = distributed.get_worker().plugins[plugin_name]
    with _unpacking:
        plugin.model = plugin.model or pickle.loads(plugin.packed)
    return work(plugin.model, item)


def map_with_model(
    client: Any, work: Work, model: object, inputs: Sequence[str]
) -> Iterator[tuple[str, bytes]]:
    """Each input with its result, as they are done. Workers may come and go meanwhile."""
    name, address = f"tridep-{uuid.uuid4().hex}", client.scheduler.address
    waiting, ended = iter(inputs), SimpleQueue[Any]()
    running: dict[Any, str] = {}
    try:
        client.register_plugin(ModelPlugin(model), name=name)
        for threads in _polls(client, address):
            for item in islice(waiting, max(0, AHEAD * max(2, threads) - len(running))):
                future = client.submit(_apply, work, name, item, pure=False)
                running[future] = item
                future.add_done_callback(ended.put)
            if not running:
                return
            try:
                future = ended.get(timeout=POLL_SECONDS)
                result = future.result(timeout=ANSWER_SECONDS)
            except Empty:
                continue
            except TimeoutError:  # the result died with its worker, and is made again
                ended.put(future)
                continue
            yield running.pop(future), result
            future.release()
    except distributed.KilledWorker:
        raise TridepError(
            f"every worker that took one part died. See their logs, or add memory. {RERUN}"
        ) from None
    except ImportError as error:
        raise TridepError(
            f"a worker cannot load tridep ({error}). Install it on every machine. {RERUN}"
        ) from None
    except (CancelledError, OSError):
        raise TridepError(
            f"the scheduler at {address} has stopped or closed the connection. Start it. {RERUN}"
        ) from None
    finally:
        _withdraw(client, name, list(running))


def _polls(client: Any, address: str) -> Iterator[int]:
    """The cluster's threads, counted anew each time, for as long as its scheduler answers."""
    last_had_workers = time.monotonic()
    while client.status == "running":
        threads = sum(client.nthreads(callback_timeout=ANSWER_SECONDS).values())
        if threads:
            last_had_workers = time.monotonic()
        elif time.monotonic() - last_had_workers > IDLE_SECONDS:
            last_had_workers = float("inf")
            warn(f"waiting for workers. Start some with `dask worker {address}`.")
        yield threads
    raise ConnectionError


def _withdraw(client: Any, plugin_name: str, futures: list[Any]) -> None:
    """Leave nothing on the cluster, if it is still there."""
    for future in futures:
        future.release()
    if client.status == "running":
        with suppress(OSError, ValueError, CancelledError):
            unregister = client.scheduler.unregister_worker_plugin
            client.sync(unregister, name=plugin_name, callback_timeout=POLL_SECONDS)
