import os
from types import SimpleNamespace

import pytest
import toy
from mirror import Mirror, archive

import tridep
from tridep.cli.run import run


@pytest.fixture(scope="session")
def splits(tmp_path_factory):
    """The bytes of three CoNLL-U files."""
    path, found = tmp_path_factory.mktemp("splits") / "split.conllu", {}
    for seed, (name, size) in enumerate({"train": 30, "dev": 6, "test": 8}.items()):
        tridep.write(toy.treebank(size, seed), path)
        found[name] = path.read_bytes()
    return found


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIDEP_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "home"


@pytest.fixture(autouse=True)
def mirror(splits, monkeypatch):
    with Mirror() as server:
        for repository, code in {
            "UD_Finnish-TDT": "fi_tdt",
            "UD_Italian-ISDT": "it_isdt",
            "UD_English-EWT": "en_ewt",
        }.items():
            files = {f"{code}-ud-{name}.conllu": content for name, content in splits.items()}
            server.releases[repository] = archive({"README.md": b"A toy.", **files})
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            monkeypatch.delenv(name)
        monkeypatch.setenv("TRIDEP_UD_URL", server.url)
        monkeypatch.setenv("TRIDEP_TEXT_URL", server.url)
        yield server


@pytest.fixture(autouse=True)
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr("urllib3.util.retry.time", SimpleNamespace(sleep=slept.append))
    return slept


@pytest.fixture
def cli(capsys):
    def cli(*arguments):
        capsys.readouterr()
        return run(arguments), *capsys.readouterr()

    return cli
