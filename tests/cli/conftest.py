import io
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

from tridep.cli.run import run

CASES = Path(__file__).parents[1] / "formats" / "cases"


class Result(NamedTuple):
    status: int
    out: str
    errors: list[str]


@pytest.fixture(scope="session")
def cases():
    return CASES


@pytest.fixture(scope="session")
def tiny(tmp_path_factory):
    """The path of a model that knows the tags of the cases."""
    folder = tmp_path_factory.mktemp("tiny")
    names = "clean empty_nodes free_comments multiword_tokens non_projective spaces_in_form"
    names += " underscore_hash_words unicode_line_separators"
    files = [CASES / f"{name}.conllu" for name in names.split()] + [CASES / "several_roots.conll"]
    (folder / "train.conllu").write_bytes(b"".join(map(Path.read_bytes, files)))
    treebank, model = str(folder / "train.conllu"), str(folder / "tiny.tridep")
    assert run(["train", treebank, "--dev", treebank, "--model", model]) == 0
    return model


@pytest.fixture
def cli(capsysbinary, monkeypatch, tmp_path):
    """Runs a command in this process, in a scratch folder."""
    monkeypatch.chdir(tmp_path)

    def cli(*arguments, stdin=b""):
        capsysbinary.readouterr()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        status = run(list(map(str, arguments)))
        out, errors = capsysbinary.readouterr()
        return Result(status, out.decode(), errors.decode().splitlines())

    return cli
