import os
import tempfile
from functools import partial

import numpy as np
import pytest
import saved_models
import toy

import tridep
from tridep.core.batch import Batch
from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Run
from tridep.kernels.hashing import KeyIndex
from tridep.nn.train import sources
from tridep.progress import silent
from tridep.tagger.train import clusters
from tridep.tokenizer.tokenizer import tokenized
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["default"], 0, 1, silent)
TRAIN, DEV = toy.treebank(30), toy.treebank(40, seed=1)
RAW = [sentence.forms for sentence in toy.treebank(600, seed=2)]


@pytest.fixture(scope="module")
def induced():
    return clusters.induce_clusters(RAW, TRAIN, RUN)


def write(folder, sentences):
    path = folder / "raw.txt"
    path.write_text("".join(" ".join(forms) + "\n" for forms in sentences), "utf-8")
    return path


def test_a_word_lies_nearest_to_one_of_its_kind(induced):
    kinds = [toy.NOUNS, toy.ADJECTIVES, toy.NAMES, toy.PLACES]
    words = [word for kind in kinds for word in kind]
    kind_of = np.repeat(range(len(kinds)), list(map(len, kinds)))
    vectors = induced.vectors[
        KeyIndex(induced.keys).find(Batch.spell(words, [len(words)])["lower"])
    ]
    distances = np.linalg.norm(vectors[:, None] - vectors, axis=2) + 9 * np.eye(len(words))
    assert (kind_of[distances.argmin(axis=1)] == kind_of).mean() > 0.9


def test_contexts_match_a_plain_count():
    sentences = RAW[:30]
    parts = [clusters._words(sentences[:11]), clusters._words(sentences[11:])]
    keys, _ = clusters._vocabulary(parts)
    index = clusters.KeyIndex(keys)
    counts, _ = clusters._count_contexts(parts, index, len(keys))
    expected = np.zeros((len(keys), len(clusters.OFFSETS), clusters.CONTEXTS))
    for forms in sentences:
        words = index.find(Batch.spell(forms, [len(forms)])["lower"])
        for i, word in enumerate(words):
            for side, offset in enumerate(clusters.OFFSETS):
                expected[word, side, words[i + offset] if 0 <= i + offset < len(words) else -1] += 1
    neighbours = counts.toarray()[:, : -clusters.CONTEXT_ENDINGS]
    assert np.array_equal(neighbours, expected.reshape(len(keys), -1))


def test_the_vocabulary_is_bounded_and_keeps_the_frequent_words(monkeypatch):
    monkeypatch.setattr(clusters, "COUNTED_WORDS", 50)
    parts = [
        clusters._words([["the", chr(0x4E00 + 100 * i + j)] for j in range(100)]) for i in range(5)
    ]
    keys, counts = clusters._vocabulary(parts)
    assert (len(keys), keys[0], counts[0]) == (50, parts[0]["key"][0], 500)


@pytest.mark.parametrize(
    ("raw", "message"),
    [(RAW[:3], "too few"), ([[word[::-1] + "q" for word in s] for s in RAW], "another language")],
)
def test_unfit_text_is_left_out_with_a_warning(tmp_path, raw, message):
    with pytest.warns(Warning, match=message):
        model = tridep.train(TRAIN, dev=DEV, raw=write(tmp_path, raw))
    assert model.parse(DEV, retag=True) == tridep.train(TRAIN, dev=DEV).parse(DEV, retag=True)


@pytest.mark.parametrize("raw", [[], [[], [" "]]])
def test_empty_text_is_an_error(tmp_path, raw):
    with pytest.raises(tridep.errors.InputError, match="empty"):
        tridep.train(TRAIN, raw=write(tmp_path, raw))


def test_plain_text_is_tokenised(tmp_path, model):
    path = tmp_path / "plain.txt"
    path.write_text("The farmer watched the garden. The bird followed the teacher.\n", "utf-8")
    first, _ = RawText(path, None, partial(tokenized, model._pipeline.tokenizer))
    assert first == ["The", "farmer", "watched", "the", "garden", "."]


def test_a_sample_comes_from_the_whole_file(tmp_path):
    raw = RawText(
        write(tmp_path, [[str(i), "."] for i in range(2000)]), None, partial(tokenized, None)
    )
    numbers = [int(forms[0]) for forms in raw.sample(200, np.random.default_rng(0))]
    assert len(set(numbers)) == 200 and 850 < np.mean(numbers) < 1150


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs named pipes")
def test_a_named_pipe_is_refused_unopened(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(tridep.UsageError, match="not a pipe"):
        tridep.train(TRAIN, raw=tmp_path / "pipe")


@pytest.mark.parametrize(
    ("line", "skip_bad"),
    [(b"a " + b"b" * 20_000, False), (b"caf\xe9 .", True), (b"a \0 b", True)],
    ids=["overlong", "undecodable", "binary"],
)
@pytest.mark.parametrize("end", [b"\n", b"\r\n"])
def test_a_bad_line_is_left_out_with_one_warning(tmp_path, monkeypatch, line, skip_bad, end):
    monkeypatch.setattr("tridep.formats.files.BLOCK_BYTES", 97)
    lines = write(tmp_path, RAW).read_bytes().splitlines()
    (tmp_path / "raw.txt").write_bytes(end.join([*lines[:300], line, *lines[300:]]))
    with pytest.warns(tridep.TridepWarning, match="raw.txt, line 301") as warnings:
        raw = RawText(tmp_path / "raw.txt", None, partial(tokenized, None), skip_bad)
        assert list(raw) == list(raw) == RAW
    assert len(warnings) == 1


def test_an_undecodable_line_stops_training_unless_it_may_be_skipped(tmp_path):
    with open(path := write(tmp_path, RAW), "ab") as file:
        file.write(b"caf\xe9 .\n")
    train = partial(tridep.train, TRAIN, dev=DEV, raw=path, raw_words=0, preset="fast")
    with pytest.raises(tridep.InputError, match="line 601.*--encoding"):
        train()
    with pytest.warns(tridep.TridepWarning, match="line 601"):
        assert train(skip_bad=True).info["raw"] == "raw.txt"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a full device")
def test_a_full_temporary_folder_is_named(monkeypatch):
    monkeypatch.setattr(clusters, "TemporaryFile", partial(open, "/dev/full", "w+b"))
    with pytest.raises(tridep.TridepError, match=f"{tempfile.gettempdir()}.*TMPDIR"):
        clusters.induce_clusters(RAW, TRAIN, RUN)
    monkeypatch.setattr(sources, "TemporaryFile", partial(open, "/dev/full", "w+b"))
    with pytest.raises(tridep.TridepError, match="TMPDIR"):
        tridep.train(TRAIN, preset="best", encoder=saved_models.ENCODER)
