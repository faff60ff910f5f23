"""A student learns where words end, in a script without spaces."""

from dataclasses import replace

import numpy as np
import pytest

import tridep
from tridep.tokenizer.probe import Probe

FIRST, WORDS = 0x4E00, 600


def treebank(count, seed):
    """Each word has characters of its own. The last is the first of its four, which is even."""
    random, found = np.random.default_rng(seed), []
    for _ in range(count):
        numbers = random.integers(WORDS, size=6).tolist()
        forms = ["".join(chr(FIRST + 4 * n + i) for i in (3, 1, 0)[n % 3 :]) for n in numbers]
        columns = {"upos": ["X"] * 6, "deprels": ["root"] + ["dep"] * 5, "heads": [*range(6)]}
        found.append(tridep.Sentence(forms, misc=["SpaceAfter=No"] * 6, **columns))
    return found


TRAIN, DEV, TEST = treebank(40, 0), treebank(20, 1), treebank(50, 2)


class Encoder:
    """Each character is a piece, whose state shows whether it is even."""

    mean = np.zeros(2)

    def read_text(self, texts):
        codes = np.array(list(map(ord, "".join(texts)))) % 2
        return np.eye(2, dtype=np.float32)[codes], [np.arange(len(text)) for text in texts]


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    path = tmp_path_factory.mktemp("raw") / "raw.txt"
    path.write_text("".join(s.text + "\n\n" for s in treebank(600, 3)), "utf-8")
    return path


def train(sentences=TRAIN, **options):
    return tridep.train(sentences, dev=DEV, preset="fast", **options)


def word_f1(model):
    return tridep.evaluate(TEST, model.parse([sentence.text for sentence in TEST])).words


def taught(raw, teacher):
    student = train(raw=raw, teacher=teacher, raw_words=4000)
    assert student._pipeline.tokenizer.segmenter.probe is None
    return student


@pytest.fixture(autouse=True)
def _any_text_is_fit(monkeypatch):
    monkeypatch.setattr("tridep.core.train.raw_text.RawText.check", lambda *_: True)


def test_a_student_learns_the_words_that_an_encoder_finds(raw):
    alone = train()
    pipeline = train()._pipeline
    pipeline.analyzer.encoder = Encoder
    probe = Probe(np.float32([[30, 0, 0], [-30, 0, 0]]), np.zeros(3, np.float32))
    tokenizer = pipeline.tokenizer
    tokenizer = replace(tokenizer, segmenter=replace(tokenizer.segmenter, probe=probe))
    teacher = tridep.Model(replace(pipeline, tokenizer=tokenizer))
    assert word_f1(alone) < 85 and word_f1(taught(raw, teacher)) > 97


def test_a_student_takes_a_teachers_tokenizer_only_if_it_is_better(raw):
    better, worse = train(treebank(400, 4)), train(treebank(5, 4))
    assert word_f1(taught(raw, better)) == word_f1(better) > 95
    assert word_f1(taught(raw, worse)) == word_f1(train()) > word_f1(worse)
