"""The socket, and uvicorn on it."""

import os
import socket
from concurrent.futures import ThreadPoolExecutor

import uvicorn

from tridep.errors import TridepError
from tridep.server.app import application
from tridep.server.models import Served

SECONDS_TO_FINISH = 5  # for the requests under way, after Ctrl-C


def listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        cause = (
            os.strerror(code).lower() if (code := getattr(error, "errno", 0) or 0) > 0 else error
        )
        raise TridepError(
            f"cannot listen on {host}, port {port}: {cause}. Choose another --host or --port."
        ) from None
    # Connections inherit it. Without it, each answer's body waits 40 ms behind its header.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def address(listener: socket.socket) -> str:
    host, port, *_ = listener.getsockname()
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def run(served: Served, listener: socket.socket, threads: int) -> None:
    """Until a signal comes."""
    workers = ThreadPoolExecutor(threads)
    config = uvicorn.Config(
        application(served, workers),
        log_level="warning",
        lifespan="off",
        timeout_graceful_shutdown=SECONDS_TO_FINISH,
    )
    try:
        uvicorn.Server(config).run([listener])
    finally:
        workers.shutdown(wait=False, cancel_futures=True)
