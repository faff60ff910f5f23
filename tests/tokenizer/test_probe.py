"""The tokenizer with an encoder's help, on a script without spaces."""

from dataclasses import replace

import numpy as np
import pytest
import toy

import tridep
from tridep.core.threads import run_alone
from tridep.core.train.run import Run
from tridep.progress import silent
from tridep.sentence import Passage, Sentence
from tridep.tokenizer.probe import Neighbours, Probe
from tridep.tokenizer.train.probe import train_probe
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["best"], 0, 2, silent)
FIRST, CHARACTERS = 0x4E00, 4000


def sentences(count, seed):
    """Words of random characters, most of them new. A word ends with an even one."""
    random, found = np.random.default_rng(seed), []
    for _ in range(count):
        codes = [*random.integers(CHARACTERS, size=19).tolist(), 0]
        text = "".join(chr(FIRST + code) + " " * (code % 2 == 0) for code in codes)
        found.append(Sentence(text.split(), misc=["SpaceAfter=No"] * len(text.split())))
    return found


class Reader:
    """Each character is a piece, whose state shows its remainder by the `divisor`."""

    layer_width = 4

    def __init__(self, divisor):
        self.divisor = divisor

    def read_text(self, texts):
        codes = np.array(list(map(ord, "".join(texts)))) % self.divisor
        return np.eye(8, dtype=np.float32)[codes], [np.arange(len(text)) for text in texts]


def test_a_gap_finds_its_pieces():
    class Pairs:
        def read_text(self, texts):
            assert texts == ["abcd", "efg"]
            return np.arange(4), [np.int32([0, 2])] * 2

    gaps = Neighbours.of(Pairs(), ["abcd", "x", "efg"], np.int32([[0, 0, 1], [0, 1, 2], [2, 1, 2]]))
    scores = np.arange(12).reshape(4, 3)
    assert gaps.logits(scores).tolist() == [2, 0 + 4, 6 + 10]


def test_an_encoder_that_knows_the_words_mends_the_tokens():
    treebank, test = sentences(250, 0), sentences(20, 1)
    tokenizer, probe = train_tokenizer(treebank, RUN), train_probe(treebank, Reader(2), RUN)
    tokenizer = replace(tokenizer, segmenter=replace(tokenizer.segmenter, probe=probe))
    passages = [Passage("".join(sentence.forms), is_sentence=True) for sentence in test]
    right = [
        sum(
            a.forms == b.forms
            for a, b in zip(run_alone(tokenizer.tokenize(passages, by)).sentences(), test)
        )
        for by in (None, Reader(2))
    ]
    assert right[0] <= 5 and right[1] >= 18


def test_an_encoder_that_does_not_help_or_is_not_needed_is_left_out():
    assert train_probe(sentences(250, 0), Reader(3), RUN) is None
    assert train_probe(toy.treebank(400), None, RUN) is None


def test_a_probe_needs_an_encoder(model):
    pipeline, probe = model._pipeline, Probe(np.ones((4, 3), "f"), np.ones(3, "f"))
    segmenter = replace(pipeline.tokenizer.segmenter, probe=probe)
    with pytest.raises(tridep.ModelError, match="probe does not fit"):
        replace(pipeline, tokenizer=replace(pipeline.tokenizer, segmenter=segmenter))
