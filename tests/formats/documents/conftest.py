from pathlib import Path

import pytest

from tridep.formats import files


@pytest.fixture(scope="session")
def samples():
    return Path(__file__).with_name("cases")


@pytest.fixture
def save(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return name

    return save


@pytest.fixture(params=[3, files.BLOCK_BYTES])
def any_blocks(request, monkeypatch):
    monkeypatch.setattr(files, "BLOCK_BYTES", request.param)
