"""Several files, or a folder, give what one joined file gives."""

import gzip
from dataclasses import replace
from pathlib import Path

import pytest
import toy
import toy_phrases

import tridep
from tridep.pipeline.model import Model

PARTS = ["corpus/a.conllu", "corpus/b/c.conllu.gz", "corpus/d.conllu"]
WAYS = [PARTS, ["corpus"], ["corpus/a.conllu", "corpus/b/", "corpus/d.conllu"]]


@pytest.fixture(autouse=True)
def corpus(cli):
    sentences = toy.treebank(12)
    Path("corpus/b").mkdir(parents=True)
    for number, path in enumerate(PARTS):
        tridep.write(sentences[4 * number : 4 * number + 4], path)
    tridep.write(sentences, "joined.conllu")
    for clutter in ("README.md", "stats.json", "a.conllu~", "._a.conllu"):
        Path("corpus", clutter).write_text("Not a tree.\n")


def weights(model):
    return Model(replace(model._pipeline, info={"method": ""})).checksum


@pytest.mark.parametrize("files", WAYS)
@pytest.mark.parametrize("command", [["check"], ["convert", "--format", "conllx"]])
def test_check_and_convert(cli, command, files):
    result = cli(*command, *files)
    assert result.status == 0 and result == cli(*command, "joined.conllu")


def test_train(cli):
    joined = weights(tridep.train("joined.conllu", preset="fast"))
    assert cli("train", *PARTS, "--preset", "fast", "--model", "m").status == 0
    assert weights(tridep.load("m")) == joined
    model = tridep.train(Path().glob("corpus"), preset="fast")
    assert weights(model) == joined and model.info["treebank"]["sentences"] == 12


def test_made_ids_run_on_from_file_to_file(cli):
    for name in "ab":
        tridep.write(toy.treebank(2), f"{name}.conll")
    out = cli("convert", "a.conll", "b.conll", "--format", "conllu").out
    assert [line[-1] for line in out.splitlines() if "sent_id" in line] == list("1234")


def test_a_fault_names_its_own_file_and_line(cli, cases):
    Path(PARTS[1]).write_bytes(gzip.compress((cases / "cycle.conllu").read_bytes()))
    line = cli("check", cases / "cycle.conllu").out.partition(".conllu")[2].partition(":")[0]
    for command in (["check"], ["train", "--model", "m"]):
        status, _, [error] = cli(*command, "corpus")
        assert status == 1 and f"c.conllu.gz{line}:" in error


def test_what_would_go_wrong_is_said(cli):
    Path("empty").mkdir()
    assert "has no files" in cli("check", "empty").errors[0]
    assert "would overwrite" in cli("convert", "corpus", "--output", PARTS[0]).errors[0]
    result = cli("train", "corpus", "--dev", PARTS[0], "--preset", "fast", "--model", "m")
    assert "among the files to train on" in result.errors[0]
    tridep.write(toy_phrases.treebank(3), "phrases.mrg")
    with pytest.raises(tridep.UsageError, match="phrases.mrg, line 1 has brackets"):
        tridep.train(["joined.conllu", "phrases.mrg"])
