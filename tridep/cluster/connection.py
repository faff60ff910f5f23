"""The command line's client, and its cluster for `--scheduler local`."""

import logging
import re
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import resource_tracker
from typing import Any

from tridep.cluster.dask import distributed
from tridep.errors import TridepError, UsageError

LOOPBACK = "127.0.0.1"
ADDRESS = re.compile(r"(?:(?:tcp|tls)://)?(?:[\w.-]+|\[[\w:.%]+\]):([0-9]{1,5})")
CONNECT_SECONDS = 10
CLOSE_SECONDS = 1


def local_cluster(workers: int | None) -> Any:
    """Processes of one thread each, which listen on the loopback address alone."""
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host=LOOPBACK,
        dashboard_address=None,
        worker_dashboard_address=f"{LOOPBACK}:0",  # or an older Dask listens on every address
        scheduler_kwargs={"dashboard": False, "dashboard_address": f"{LOOPBACK}:0"},
        silence_logs=logging.CRITICAL + 1,
    )


@contextmanager
def _children_deaf_to_ctrl_c() -> Iterator[None]:
    """A terminal signals every process, and each would print a traceback. Ours waits its turn."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # started later, it would lift the block
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def connect(address: str, *, workers: int | None) -> Iterator[Any]:
    match = ADDRESS.fullmatch(address)
    if address != "local" and not (match and int(match[1]) < 1 << 16):
        raise UsageError(f"--scheduler must be `local` or like tcp://HOST:8786, not {address!r}.")
    with ExitStack() as stack:
        logging.disable()  # Dask logs a traceback for each fault that we report in a line
        stack.callback(logging.disable, logging.NOTSET)
        target = address
        if address == "local":
            with _children_deaf_to_ctrl_c():
                target = stack.enter_context(local_cluster(workers))
        try:
            client = distributed.Client(target, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise TridepError(
                f"no scheduler answers at {address}. Start one with `dask scheduler`, "
                "or give --scheduler local."
            ) from None
        except (RuntimeError, TypeError) as error:  # TLS without its certificates
            raise TridepError(f"cannot connect to {address}: {error}") from None
        try:
            yield client
        finally:
            with suppress(OSError):
                client.close(timeout=CLOSE_SECONDS)
