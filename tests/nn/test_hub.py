"""Fetching an encoder, from a stand-in for the hub on loopback."""

import hashlib
import subprocess
import sys
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from threading import Thread
from types import SimpleNamespace

import numpy as np
import pytest
import toy

import tridep
from tridep.nn.encoder.encoder import Encoder
from tridep.nn.encoder.vectors import EncoderVectors

FOLDER = Path(__file__).parents[1] / "saved" / "encoder"
NAME, FIRST, SECOND = "someone/tiny", "a" * 40, "b" * 40


@pytest.fixture
def hub(tmp_path, monkeypatch):
    files = {path.name: path.read_bytes() for path in FOLDER.iterdir()}
    hub = SimpleNamespace(commits={FIRST: files}, main=FIRST, asked=[], cache=tmp_path / "cache")

    class Handler(BaseHTTPRequestHandler):
        def do_HEAD(self):
            hub.asked.append(self.path)
            *_, revision, file = self.path.split("/")
            commit = hub.main if revision == "main" else revision
            data = hub.commits.get(commit, {}).get(file, b"")
            self.send_response(200 if data else 404)
            self.send_header("X-Repo-Commit", commit)
            self.send_header("ETag", hashlib.sha1(data).hexdigest())
            self.send_header("Content-Length", str(len(data)))
            if not data:
                self.send_header("X-Error-Code", "EntryNotFound")
            self.end_headers()
            return data

        def do_GET(self):
            self.wfile.write(self.do_HEAD())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        Thread(target=server.serve_forever, args=(0.01,)).start()
        address = f"http://127.0.0.1:{server.server_port}"
        for name, value in {
            "ENDPOINT": address,
            "HUGGINGFACE_CO_URL_TEMPLATE": address + "/{repo_id}/resolve/{revision}/{filename}",
            "HF_HUB_CACHE": str(hub.cache),
            "HF_HUB_OFFLINE": False,
            "HF_HUB_DISABLE_IMPLICIT_TOKEN": True,
        }.items():
            monkeypatch.setattr(f"huggingface_hub.constants.{name}", value)
        yield hub
        server.shutdown()


def test_a_download_is_reported_and_made_once(hub, capfd):
    reports = []
    assert Encoder(NAME, report=reports.append).revision == FIRST
    size = (FOLDER / "model.safetensors").stat().st_size
    assert ("downloading model.safetensors", size, size, "") in reports
    assert capfd.readouterr() == ("", "")
    hub.asked.clear()
    Encoder(NAME)
    assert not hub.asked


def test_a_model_fetches_the_revision_that_it_was_trained_on(hub):
    first = Encoder(NAME)
    mean, projection = np.zeros(first.width, np.float32), np.ones((first.width, 32), np.float32)
    saved = EncoderVectors(NAME, first.fingerprint, mean, projection, first.recipe, first.revision)
    hub.main = SECOND
    hub.cache.rename(hub.cache.with_name("elsewhere"))
    assert saved.load().revision == FIRST


def test_pickled_weights_are_refused_and_nothing_converts_them(hub):
    hub.commits[FIRST]["pytorch_model.bin"] = hub.commits[FIRST].pop("model.safetensors")
    with pytest.raises(tridep.ModelError, match="has no model.safetensors"):
        Encoder(NAME)
    asked = {path.rpartition("/")[2] for path in hub.asked if NAME in path}
    assert asked == {"config.json", "model.safetensors", "model.safetensors.index.json"}


@pytest.mark.parametrize("name", ["nobody/no-such-encoder", "/no/such/folder"])
def test_offline_with_no_cache_is_a_clear_error(hub, name, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    with pytest.raises(tridep.ModelError, match="cannot load the encoder.*network"):
        Encoder(name)


def test_best_trains_and_parses_without_pytorch(tmp_path):
    tridep.write(toy.treebank(3), tmp_path / "t.conllu")
    script = f"""
import sys
sys.modules["torch"] = sys.modules["transformers"] = None
import tridep
from tridep.nn.encoder.encoder import Encoder
tridep.train("t.conllu", dev="t.conllu", preset="best", encoder={str(FOLDER)!r}).save("m")
print(tridep.load("m").parse("The farmer sleeps.")[0].heads.count(0))
Encoder({str(FOLDER)!r}, recipe=1)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.strip() == b"1" and b"tridep[pretrained]" in done.stderr
