"""Treebanks without heads, and with malformed sentences."""

from dataclasses import replace

import pytest
import toy

import tridep
from tridep import limits
from tridep.cli.run import run


@pytest.mark.parametrize("preset", ["fast", "default"])
def test_a_treebank_without_heads_trains_all_but_a_parser(preset, tmp_path):
    headless = [replace(s, heads=[], deprels=[]) for s in toy.treebank(120)]
    with pytest.warns(tridep.TridepWarning, match="has no heads"):
        tridep.train(headless, preset=preset, threads=1).save(tmp_path / "tagger")
    model, gold = tridep.load(tmp_path / "tagger"), toy.treebank(20, seed=1)
    assert set(model.info["dev"]) == {"UPOS", "XPOS", "FEATS", "lemmas"}
    parsed = model.parse(" ".join(sentence.text for sentence in gold))
    scores = tridep.evaluate(gold, parsed)
    assert min(scores.words, scores.sentences, scores.upos, scores.lemmas) > 90
    with pytest.warns(tridep.TridepWarning, match="in pieces"):
        parsed += model.parse([["cat"] * (limits.SENTENCE_WORDS + 1)])
    assert {(word.head, word.deprel) for s in parsed for word in s} == {(None, "_")}


def test_skip_bad_trains_as_if_the_malformed_sentences_were_not_there(tmp_path, capsys):
    path, model = tmp_path / "train.conllu", tmp_path / "model"
    tridep.write(toy.treebank(12), path)
    clean = tridep.train(path, preset="fast", threads=1)
    short, cycle = "1\tno\n2\tcolumns\n\n", "1\tloop\t_\t_\t_\t_\t1\t_\t_\t_\n\n"
    path.write_text(short + cycle + path.read_text())
    command = ["train", str(path), "--model", str(model), "--preset", "fast", "--threads", "1"]
    assert run(command) == 1
    assert run([*command, "--skip-bad"]) == 0
    assert "skipped 2 malformed sentences, at lines 1, 4." in capsys.readouterr().err
    assert tridep.load(model).checksum == clean.checksum
