"""The server under load: one-sentence requests to /process from many clients, on loopback.

python -m bench.server [--requests 100000] [--clients 16] [--model en] [--threads N]

The clients share one thread, and the machine with the server. Each keeps its connection, and
sends a sentence of en_ewt_2.16's training file as soon as it has its last answer.
"""

import asyncio
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from itertools import cycle, islice
from pathlib import Path
from urllib.parse import urlencode

import fire
import numpy as np

import tridep
from bench.common import data, header, row

ROUNDS = 5
FORM = "Host: localhost\r\nContent-Type: application/x-www-form-urlencoded"


def request(text: str) -> bytes:
    body = urlencode({"data": text, "tokenizer": "", "tagger": "", "parser": ""})
    return f"POST /process HTTP/1.1\r\n{FORM}\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


async def client(port: int, requests: Iterator[bytes]) -> list[tuple[float, bool]]:
    """The seconds of each request, and whether it gave a tree."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    results = []
    for message in requests:
        start = time.perf_counter()
        writer.write(message)
        head = await reader.readuntil(b"\r\n\r\n")
        body = await reader.readexactly(int(re.findall(rb"content-length: (\d+)", head)[0]))
        is_right = head.startswith(b"HTTP/1.1 200") and rb"\t0\troot\t" in body
        results.append((time.perf_counter() - start, is_right))
    writer.close()
    return results


async def crowd(port: int, requests: Iterator[bytes], clients: int) -> np.ndarray:
    each = await asyncio.gather(*(client(port, requests) for _ in range(clients)))
    return np.array([result for results in each for result in results])


def megabytes(pid: int) -> float:
    return int(re.findall(r"VmRSS:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[0]) / 1024


def main(
    requests: int = 100_000, clients: int = 16, model: str = "en", threads: int | None = None
) -> None:
    sentences = tridep.read(data() / "en_ewt_2.16" / "train.conllu")
    messages = cycle([request(sentence.text) for sentence in sentences])
    command = [sys.executable, "-m", "tridep", "serve", "--port", "0", "--model", model]
    command += ["--threads", str(threads)] if threads else []
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            port = int(server.stderr.readline().rpartition(":")[2])
            asyncio.run(crowd(port, islice(messages, clients), clients))
            header("Requests", "A second", "Median, ms", "99th percentile", "Failures", "MB after")
            for _ in range(ROUNDS):
                start = time.perf_counter()
                results = asyncio.run(crowd(port, islice(messages, requests // ROUNDS), clients))
                rate = len(results) / (time.perf_counter() - start)
                times = np.percentile(results[:, 0] * 1000, [50, 99])
                failures = int((results[:, 1] == 0).sum())
                row(len(results), f"{rate:,.0f}", *times, failures, megabytes(server.pid))
        finally:
            server.terminate()


if __name__ == "__main__":
    fire.Fire(main)
