"""The routes, and the bounded queue between them and the threads that parse."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import Executor
from pathlib import Path

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from tridep.errors import TridepError, collecting_warnings
from tridep.server import documents, udpipe
from tridep.server.fields import read_fields
from tridep.server.models import Served

MOST_BYTES = 4 << 20  # of a body
MOST_REQUESTS = 128  # being received, waiting or being parsed
SECONDS_TO_SEND = 60
DRAINED_BYTES = 16 * MOST_BYTES
POLICY = "default-src 'none'; script-src 'self'; connect-src 'self'; style-src 'unsafe-inline'"
HEADERS = {"Content-Security-Policy": POLICY, "X-Content-Type-Options": "nosniff"}

Work = Callable[[Request, bytes], Response]


def application(served: Served, workers: Executor) -> Starlette:
    def fields(request: Request, body: bytes) -> dict[str, str]:
        content_type = request.headers.get("content-type", "")
        return read_fields(request.scope["query_string"], content_type, body)

    def process(request: Request, body: bytes) -> Response:
        return JSONResponse(udpipe.process(served, fields(request, body)))

    def parse(request: Request, body: bytes) -> Response:
        _, model = served.choose(request.query_params.get("model", ""))
        return Response(documents.parse(model, body), media_type="application/json")

    def draw(request: Request, body: bytes) -> Response:
        given = fields(request, body)
        _, model = served.choose(given.get("model", ""))
        return JSONResponse(documents.draw(model, given.get("data", "")))

    async def models(request: Request) -> Response:
        return JSONResponse(udpipe.models(served))

    queue = Queue(workers)
    return Starlette(
        routes=[
            Route("/", _file("page.html", "text/html")),
            Route("/page.js", _file("page.js", "text/javascript")),
            Route("/models", models, methods=["GET", "POST"]),
            Route("/process", queue.endpoint(process), methods=["GET", "POST"]),
            Route("/parse", queue.endpoint(parse), methods=["POST"]),
            Route("/draw", queue.endpoint(draw), methods=["POST"]),
        ]
    )


def _file(name: str, media_type: str) -> Callable[[Request], Awaitable[Response]]:
    content = Path(__file__).with_name(name).read_bytes()

    async def endpoint(request: Request) -> Response:
        return Response(content, headers=HEADERS, media_type=media_type)

    return endpoint


class Queue:
    """Only the event loop counts the requests, so it needs no lock."""

    def __init__(self, workers: Executor) -> None:
        self.workers = workers
        self.requests = 0

    def endpoint(self, work: Work) -> Callable[[Request], Awaitable[Response]]:
        async def answer(request: Request) -> Response:
            if self.requests >= MOST_REQUESTS:
                await _body(request, most=0)
                raise HTTPException(503, "the server is busy. Try again.", {"Retry-After": "1"})
            self.requests += 1
            try:
                body = await _body(request, MOST_BYTES)
                if body is None:
                    limit = f"{MOST_BYTES:,} bytes"
                    raise HTTPException(413, f"the request is past {limit}. Send it in parts.")
                loop = asyncio.get_running_loop()
                return await loop.run_in_executor(self.workers, _run, work, request, body)
            finally:
                self.requests -= 1

        return answer


async def _body(request: Request, most: int) -> bytes | None:
    """None if it is too long. It is still read, or its sender would miss the answer."""
    chunks, size = [], 0
    try:
        async with asyncio.timeout(SECONDS_TO_SEND):
            async for chunk in request.stream():
                size += len(chunk)
                if size <= most:
                    chunks.append(chunk)
                elif size > DRAINED_BYTES:
                    break
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, f"the request did not arrive in {SECONDS_TO_SEND} s.") from None
    return b"".join(chunks) if size <= most else None


def _run(work: Work, request: Request, body: bytes) -> Response:
    try:
        with collecting_warnings():  # a client's text does not belong in the server's log
            return work(request, body)
    except TridepError as error:
        cause = f"{error}\n".encode(errors="backslashreplace")
        return Response(cause, 400, HEADERS, "text/plain")
