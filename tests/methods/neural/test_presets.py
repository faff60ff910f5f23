"""`accurate` alone, with subwords and with word vectors, and `best`: each offers everything."""

import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import tiny_encoder
import toy
from loaded import needless

import tridep
from tridep.heads.labels import LabelHead
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.nn.ensemble import Ensemble

pytestmark = pytest.mark.usefixtures("brief_networks")
TRAIN, DEV = toy.treebank(40), toy.treebank(20, seed=1)
ODD = [["\u200b"], ["?"] * 90, ["я", "😀", "x" * 300, "<pad>", "[SEP]"]]


@pytest.fixture(scope="module", params=["alone", "subwords", "vectors", "best"])
def settings(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    if request.param == "alone":
        return {"preset": "accurate"}
    if request.param == "vectors":
        return {"preset": "accurate", "vectors": toy.write_vectors(folder / "words.vec")}
    preset, kind = ("best", "bert") if request.param == "best" else ("accurate", "xlm-roberta")
    return {"preset": preset, "encoder": tiny_encoder.make(folder, kind)}


@pytest.fixture(scope="module")
def trained(settings, brief_networks):
    return tridep.train(TRAIN, dev=DEV, threads=1, **settings)


def test_it_learns_and_survives_saving(trained):
    parsed = trained.parse(DEV, retag=True)
    scores = tridep.evaluate(DEV, parsed)
    assert min(scores.las, scores.upos, scores.lemmas) > 90
    assert pickle.loads(pickle.dumps(trained)).parse(DEV, retag=True) == parsed
    assert all(toy.is_tree(sentence.heads) for sentence in trained.parse(ODD))


def test_threads_do_not_change_the_model(trained, settings):
    assert tridep.train(TRAIN, dev=DEV, threads=2, **settings).checksum == trained.checksum


def test_no_path_or_batch_changes_the_output(trained):
    usual, words = cpu_path(), [sentence.forms[::-1] for sentence in DEV]
    whole = [(s.upos, s.heads, s.deprels) for s in trained.parse(words * 30, threads=2)]
    try:
        for path in cpu_paths():
            set_cpu_path(path)
            alone = [trained.parse([forms])[0] for forms in words]
            assert [(s.upos, s.heads, s.deprels) for s in alone] * 30 == whole
    finally:
        set_cpu_path(usual)


def test_the_extras(trained):
    long = max(DEV, key=len)
    trees = trained.parse([long.forms], k_best=5, confidence=True)
    assert len({tuple(tree.heads) for tree in trees}) == 5
    assert trees[0].heads == trained.parse([long.forms])[0].heads
    assert [tree.score for tree in trees] == sorted((tree.score for tree in trees), reverse=True)
    assert min(trees[0].confidences) > min(trees[-1].confidences)
    crossing = [3, 4, *[None] * (len(long) - 2)]
    given = replace(long, heads=crossing, deprels=[], upos=["PUNCT"] * len(long))
    (kept,) = trained.parse([given], keep_heads=True)
    assert kept.heads[:2] == [3, 4] and toy.is_tree(kept.heads) and kept.upos == given.upos


def test_resuming_learns_new_labels_and_tags_from_partial_trees(trained):
    def renamed(sentence):
        labels = [label.replace("det", "article") for label in sentence.deprels]
        upos = [tag.replace("DET", "ART") for tag in sentence.upos]
        return replace(sentence, deprels=labels, upos=upos)

    more = [replace(s, heads=[*s.heads[:-1], None]) for s in map(renamed, TRAIN)]
    gold = list(map(renamed, DEV))
    resumed = tridep.train(more, dev=gold, resume=trained)
    scores = tridep.evaluate(gold, resumed.parse(gold, retag=True))
    assert min(scores.las, scores.upos) > 90 and resumed.info["preset"] == trained.info["preset"]


def test_parsing_loads_nothing_needless(trained, tmp_path):
    trained.save(tmp_path / "m")
    script = "import sys, tridep; tridep.load(sys.argv[1]).parse('It works.'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script, tmp_path / "m"], text=True)
    assert not needless(modules.split()) and "huggingface_hub" not in modules


@pytest.mark.parametrize(
    ("blanks", "options"),
    [
        ({"deprels": []}, {}),
        ({"upos": [], "xpos": [], "feats": [], "lemmas": []}, {}),
        ({}, {"gold_tags": True}),
    ],
)
def test_other_treebanks(blanks, options):
    train, dev = ([replace(s, **blanks) for s in part] for part in (TRAIN, DEV))
    model = tridep.train(train, preset="accurate", **options)
    assert tridep.evaluate(dev, model.parse(dev)).uas > 80


def test_one_word_is_enough():
    model = tridep.train([tridep.Sentence(["a"], heads=[0])], preset="accurate")
    assert toy.is_tree(model.parse([["a", "b", "c"]])[0].heads)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no vectors"),
        ("2 2\na 1 2\nb 1\n", "line 3"),
        ("a 1 2\nb nan 2\n", "line 2"),
        ("a\n", "line 1"),
    ],
)
def test_bad_vectors(tmp_path, text, message):
    (tmp_path / "bad.vec").write_text(text)
    with pytest.raises(tridep.InputError, match=message):
        tridep.train(TRAIN, preset="accurate", vectors=tmp_path / "bad.vec")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vectors": "x"}, "--vectors has nothing to do"),
        ({"encoder": "x"}, "--encoder has nothing to do"),
        ({"preset": "best", "method": "boost"}, "has no --preset best"),
        ({"preset": "best", "vectors": "x"}, "--vectors has nothing to do"),
        ({"teacher": "x"}, "--raw FILE"),
        ({"preset": "accurate", "effort": 0}, "--effort takes"),
        ({"raw_words": -1, "raw": "x"}, "--raw-words takes"),
    ],
)
def test_flags_at_odds(options, message):
    with pytest.raises(tridep.UsageError, match=message):
        tridep.train(TRAIN, **options)


def test_effort_multiplies_the_steps():
    def steps(effort):
        told = []
        tridep.train(TRAIN[:10], dev=DEV, method="neural", effort=effort, progress=told.append)
        return next(step.total for step in told if step.stage == "network")

    assert steps(1) // 2 == steps(0.5)


@pytest.mark.parametrize("drift", [-900, 900])
def test_logits_that_drift_together_give_the_same_labels(drift):
    model = tridep.train(TRAIN[:30], dev=DEV, method="neural", size=16)
    drifted = pickle.loads(pickle.dumps(model))
    layer = drifted._pipeline.analyzer.parser.ensemble.networks[0].head(LabelHead).output
    layer.biases = layer.biases + np.float32(drift)
    assert [s.deprels for s in drifted.parse(DEV)] == [s.deprels for s in model.parse(DEV)]


def test_two_networks_give_an_arc_the_mean_of_their_scores():
    one, other = (
        tridep.train(TRAIN[:10], dev=DEV, method="neural", size=16, seed=seed)._pipeline.analyzer
        for seed in (0, 1)
    )
    batch, networks = (
        one.tag([DEV[0]], retag=True),
        [each.parser.ensemble.networks[0] for each in (one, other)],
    )

    def scores(*networks):
        parser = replace(one.parser, ensemble=Ensemble(list(networks), None))
        kept = parser._pruning(parser._read(batch)[1], 32, 1e5).prune(batch.atoms, batch.offsets)
        heads, values = (part.reshape(len(DEV[0]), -1) for part in kept[1:3])
        return np.take_along_axis(values, heads.argsort(axis=1), axis=1)

    mean = sum(map(scores, networks)) / 2
    np.testing.assert_allclose(scores(*networks), mean - mean.max(axis=1, keepdims=True), atol=1e-4)


def test_training_reports_a_loss_that_falls():
    reports = []
    model = tridep.train(TRAIN, dev=DEV, method="svm", preset="accurate", progress=reports.append)
    losses = [report.loss for report in reports if report.stage == "network"]
    assert losses[0] > losses[2] > losses[-1] > 0 and losses[-1] < losses[0] / 10
    assert all(len(report) == 4 for report in reports)
    assert model.info["method"] == "neural" and "BiLSTM" in model.info["networks"][0]
