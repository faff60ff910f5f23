"""The command line's client, and its cluster for `--scheduler local`."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from tridep.cluster.dask import distributed
from tridep.errors import TridepError, UsageError

LOOPBACK = "127.0.0.1"
CONNECT_SECONDS = 10
CLOSE_SECONDS = 1


def local_cluster(workers: int | None) -> Any:
    """Processes of one thread each, which listen on the loopback address alone."""
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        silence_logs=logging.CRITICAL + 1,
    )


@contextmanager
def connect(address: str, *, workers: int | None) -> Iterator[Any]:
    with ExitStack() as stack:
        logging.disable()  # Dask logs a traceback for each fault that we report in a line
        stack.callback(logging.disable, logging.NOTSET)
        target = stack.enter_context(local_cluster(workers)) if address == "local" else address
        try:
            client = distributed.Client(target, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise TridepError(
                f"no scheduler answers at {address}. Start one with `dask scheduler`, "
                "or give --scheduler local."
            ) from None
        except (ValueError, TypeError):
            raise UsageError(
                f"--scheduler must be `local` or like tcp://HOST:8786, not {address!r}."
            ) from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CLOSE_SECONDS)
