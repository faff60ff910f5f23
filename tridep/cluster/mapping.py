"""A function of a model, run on a cluster for each of many inputs."""

import pickle
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import Any

from tridep.cluster.dask import distributed
from tridep.errors import TridepError

AHEAD = 3  # inputs under way for each thread of the cluster


def map_with_model(
    client: Any, work: Callable[[Any, str], bytes], model: object, inputs: Sequence[str]
) -> Iterator[tuple[str, bytes]]:
    """Each input with its result, as they are done. The model travels to each worker once."""
    shared = client.submit(pickle.loads, client.scatter(pickle.dumps(model), hash=False))
    waiting, running, futures = iter(inputs), {}, distributed.as_completed(loop=client.loop)

    def submit(count: int) -> None:
        for each in islice(waiting, count):
            future = client.submit(work, shared, each, pure=False)
            running[future] = each
            futures.add(future)

    try:
        submit(AHEAD * max(2, sum(client.nthreads().values())))
        for future in futures:
            yield running.pop(future), future.result()
            submit(1)
    except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
        raise TridepError(
            f"the cluster lost its work ({type(error).__name__}). Run the command again: "
            "what was done is kept."
        ) from None
    finally:
        for future in running:
            future.release()
