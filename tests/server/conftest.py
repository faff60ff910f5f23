import signal
import subprocess
import sys

import pytest


@pytest.fixture(scope="session")
def address(model, tmp_path_factory):
    """Of `tridep serve`, in a process of its own, with en-fast and the toy model."""
    pytest.importorskip("starlette")
    pytest.importorskip("uvicorn")
    model.save(toy := tmp_path_factory.mktemp("served") / "toy.tridep")
    command = [sys.executable, "-m", "tridep", "serve", "--port", "0", "--model", f"en-fast,{toy}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            greeting = server.stderr.readline()
            assert greeting.startswith("tridep: serving en-fast, toy at http://127.0.0.1:")
            yield greeting.split()[-1]
        finally:
            server.send_signal(signal.SIGTERM)
        assert server.stderr.read() == "tridep: interrupted\n"
