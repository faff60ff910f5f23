"""`--resume` does no harm."""

from dataclasses import replace

import numpy as np
import pytest
import toy

import tridep
from tridep.core.batch import Batch
from tridep.core.train.sources import Sources
from tridep.core.train.tables import pull_back
from tridep.dependency.analyzer import tags_of
from tridep.kernels.columns import column
from tridep.metrics.gain import gain
from tridep.tagger.tagset import exception_keys
from tridep.tagger.train import tagset as tagsets
from tridep.tagger.train.lemmatizer import learn_lemmatizer
from tridep.training import adapting
from tridep.training.rehearsal import completed

NEW, TEST = toy.treebank(20, seed=5), toy.treebank(30, seed=6)


def relabelled(sentences):
    """Another convention, in labels that the model has."""
    return [replace(s, deprels=[d.replace("obl", "nmod") for d in s.deprels]) for s in sentences]


def las(model, gold):
    return tridep.evaluate(gold, model.parse(gold, retag=True)).las


def test_trees_that_teach_nothing_leave_the_model_as_it_was(model):
    with pytest.warns(tridep.TridepWarning, match="no gain on .* the old model is kept"):
        kept = tridep.train(NEW[:1], resume=model)
    assert kept._pipeline.analyzer is model._pipeline.analyzer
    assert kept.info["adapting"]["kept"] == "old"
    assert kept.info["treebank"] == model.info["treebank"]


def test_trees_that_harm_the_dev_file_are_not_learned(model):
    with pytest.warns(tridep.TridepWarning, match="no gain on 30 held-out"):
        kept = tridep.train(relabelled(NEW * 5), dev=TEST, resume=model)
    assert kept.info["adapting"]["after"]["LAS"] < kept.info["dev"]["LAS"]
    assert kept.parse(TEST) == model.parse(TEST)


def test_a_new_convention_is_learned_and_all_else_is_kept(model, tmp_path):
    (tmp_path / "raw.txt").write_text("The zebra chased the cat .\n" * 9)
    bare = [replace(s, xpos=[], feats=[], lemmas=[]) for s in relabelled(toy.treebank(100, seed=7))]
    adapted = tridep.train(bare, resume=model, raw=tmp_path / "raw.txt")
    gold = relabelled(TEST)
    scores = tridep.evaluate(gold, adapted.parse(gold, retag=True))
    assert scores.las > las(model, gold) + 1 and min(scores.xpos, scores.feats, scores.lemmas) > 99
    assert adapted.knows("cat") and not adapted.knows("zebra")
    assert adapted.info["adapting"]["words"] == model.info["treebank"]["words"] + sum(
        map(len, bare)
    )
    old, new = (each._pipeline.analyzer.parser for each in (model, adapted))
    assert new.calibration == old.calibration


def test_gold_tags_and_settings_are_inherited(monkeypatch):
    old = tridep.train(NEW, dev=NEW[:2], preset="fast", gold_tags=True, epochs=2, backward=True)
    monkeypatch.setattr("tridep.training.api.adapt", lambda _, fitting, task, whole: fitting.info)
    info = tridep.train(TEST, resume=old, epochs=3)
    assert info["gold_tags"] and info["options"] == {"epochs": 3, "backward": True}


@pytest.mark.parametrize("preset", ["default", "fast", "accurate"])
def test_at_a_slow_pace_wrong_trees_change_next_to_nothing(
    preset, model, brief_networks, monkeypatch
):
    small = {"size": 32} if preset == "accurate" else {}
    old = model if preset == "default" else tridep.train(TEST, dev=NEW[:2], preset=preset, **small)
    chains = [replace(s, heads=list(range(len(s))), upos=s.upos[::-1]) for s in NEW]
    paces = {}

    def adapt(start, fitting, task, whole):
        adapter = adapting._Adapter(old, fitting, task, whole, whole, None)
        paces.update({p: adapter.fit(adapting._Recipe(p, []), whole) for p in (0.01, 1)})

    monkeypatch.setattr("tridep.training.api.adapt", adapt)
    tridep.train(chains, resume=old)
    assert abs(las(paces[0.01], TEST) - las(old, TEST)) < 2 and las(paces[1], TEST) < 70


def test_pulling_back():
    weights = np.array([4, -2], np.float32)
    pull_back(weights, np.array([0, 2], np.float32), 0.25)
    assert weights.tolist() == [1, 1]


def test_only_what_a_file_lacks_is_completed(model):
    full = replace(NEW[0], source="a", feats=["_", *NEW[0].feats[1:]])
    bare = replace(NEW[1], source="b", xpos=[], feats=[], heads=[None, *NEW[1].heads[1:]])
    assert completed(model, [full, bare]) == [full, NEW[1]]


def test_the_gain_counts_the_trees_and_the_mean_of_the_tags():
    gold = [tridep.Sentence(["a", "b"], upos=["A", "B"], xpos=["a", "b"], heads=[2, 0])] * 9
    worse = [replace(s, heads=[0, 1], upos=["A", "A"]) for s in gold]
    assert gain(gold, worse, gold) == (125, 0, False) and gain(gold, gold, worse) == (-125, 0, True)


def test_rare_tags_stay_with_their_words(monkeypatch):
    monkeypatch.setattr(tagsets, "MOST_XPOS", 1)

    def learn(rows, old=None):
        sentences = [tridep.Sentence([form], upos=[upos], xpos=[xpos]) for form, upos, xpos in rows]
        batch = Batch.spell(column(sentences, "forms"), [1] * len(rows))
        return batch, *tagsets.learn_tagset(batch, tags_of(sentences), old)

    rows = [("a", "N", "n")] * 4 + [("b", "V", "usual")] * 2 + [("c", "V", "rare")]
    tagset = learn([("d", "N", "new")] * 3 + [("e", "V", "rare")], learn(rows)[1])[1]
    batch, _, combinations = learn(rows, tagset)
    chosen = tagset.exceptions.get(exception_keys(batch, combinations))
    bundles = np.where(chosen < 0, tagset.usual[combinations], chosen)
    assert [tagset.xpos[bundle] for bundle in bundles] == [xpos for _, _, xpos in rows]


def test_one_odd_lemma_does_not_undo_a_known_word(model):
    def lemmas(lemmatizer, forms):
        analyzer = replace(model._pipeline.analyzer, lemmatizer=lemmatizer)
        parsed = tridep.Model(replace(model._pipeline, analyzer=analyzer)).parse([forms])
        return parsed[0].lemmas

    old = model._pipeline.analyzer
    odd = tridep.Sentence(["CATS"], ["Cats"], ["NOUN"], ["NNS"], ["Number=Plur"])
    new = learn_lemmatizer([odd], old.tagger.tagset, Sources(), old.lemmatizer)
    assert lemmas(new, ["Anna", "chased", "the", "cats", "."])[3] == "cat"
