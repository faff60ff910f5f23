"""Both methods as a user meets them."""

import copy
import io
from dataclasses import fields, replace
from functools import cache
from importlib import import_module

import numpy as np
import pytest
import toy

import tridep
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.train.analyzer import train_tagging
from tridep.errors import ModelError, UsageError
from tridep.methods.boost.parser import LinkParser
from tridep.pipeline import model_file
from tridep.progress import silent
from tridep.training.presets import PRESETS

SETTINGS = {"boost": {"rounds": 2}, "convex": {"iterations": 2, "alpha": 1, "raw_sentences": 20}}


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    path = tmp_path_factory.mktemp("raw") / "raw.txt"
    lines = [" ".join(sentence.forms) for sentence in toy.treebank(40, seed=2)]
    path.write_text("\n".join([*lines, "Hello", "Hello !"]))
    return path


@pytest.fixture(scope="module")
def train(raw):
    def train(method, sentences, **settings):
        if method == "convex":
            pytest.importorskip("osqp")
        given = SETTINGS[method] | ({"raw": raw} if method == "convex" else {})
        return tridep.train(sentences, method=method, **(given | settings))

    return train


@pytest.fixture(scope="module")
def models(train):
    return cache(lambda method: train(method, toy.treebank(80), threads=1))


def las(model):
    gold = toy.treebank(30, seed=1)
    return tridep.evaluate(gold, model.parse(gold)).las


@pytest.mark.parametrize("method", SETTINGS)
def test_a_saved_model_turns_text_into_labelled_trees(models, method, tmp_path):
    models(method).save(tmp_path / "m.tridep")
    model = tridep.load(tmp_path / "m.tridep")
    (sentence,) = model.parse("Anna painted the old boat.")
    assert sentence.heads == [2, 0, 5, 5, 2, 2]
    assert sentence.deprels == ["nsubj", "root", "det", "amod", "obj", "punct"]
    assert las(model) == las(models(method)) > 90


@pytest.mark.parametrize("method", SETTINGS)
def test_threads_change_nothing(models, train, method, tmp_path):
    models(method).save(tmp_path / "one")
    train(method, toy.treebank(80), threads=3).save(tmp_path / "three")
    assert (tmp_path / "one").read_bytes() == (tmp_path / "three").read_bytes()


@pytest.mark.parametrize("method", SETTINGS)
def test_partial_annotation(train, method):
    sentences, random = toy.treebank(80), np.random.default_rng(0)
    for sentence in sentences:
        for word in np.flatnonzero(random.random(len(sentence)) < 0.4):
            sentence.heads[word], sentence.deprels[word] = None, "_"
    assert las(train(method, sentences)) > 85


@pytest.mark.parametrize(
    "method, settings",
    [
        ("boost", {"lambda_": 1e-9, "step": 10}),
        ("boost", {"features": "static", "rule": "m2", "lambda_": 1e9}),
        ("boost", {"rule": "additive", "templates": "paper", "pairs": "all", "heads": 32}),
        ("convex", {"alpha": None, "raw_sentences": 50, "lambda_": 1e30, "iterations": 1}),
        ("convex", {"features": "pairs", "decoder": "cky", "average": False, "step": 1e3}),
    ],
)
def test_tiny_treebanks(train, method, settings):
    for sentences in (toy.treebank(2), [tridep.Sentence(["Hi"], heads=[0])]):
        parsed = train(method, sentences, **settings).parse([["Hi"], "Mei saw a cat .".split()])
        assert all(toy.is_tree(sentence.heads) for sentence in parsed)


@pytest.mark.parametrize("method", SETTINGS)
def test_a_thousand_words(models, method):
    words = [form for sentence in toy.treebank(150, seed=3) for form in sentence.forms]
    assert toy.is_tree(models(method).parse([words[:1000]])[0].heads)


@pytest.mark.parametrize(
    "method, settings", [("boost", {}), ("convex", {"alpha": 10, "lambda_": 1, "iterations": 2})]
)
def test_the_first_part_of_a_teachers_trees_is_learnt_from(method, settings, monkeypatch):
    if method == "convex":
        pytest.importorskip("osqp")
    module = import_module(f"tridep.methods.{method}.train.method")
    monkeypatch.setattr(module, "MOST_SILVER", {"kept": 400} if method == "boost" else 400)
    run = Run(PRESETS["default"].without_clusters(), 0, 1, silent)
    data = train_tagging(Task(toy.treebank(80), toy.treebank(30, 1), gold_tags=True), run).data
    alone = replace(data, train=data.train.take(np.arange(1)), raw=lambda _: [data.train.batch])

    def uas(data):
        parser = module.train(data, module.Options(**settings), run)
        parser.pruner = replace(parser.pruner, most=8, margin=1e3)  # it has been taught too
        return data.dev.attachment(parser.parse(data.dev.batch))[0]

    assert uas(alone) + 10 < uas(replace(alone, silver=data.train)) > 80


@pytest.mark.filterwarnings("ignore:the model has never seen")
def test_convex_takes_a_teacher(train, models):
    model = train("convex", toy.treebank(3), dev=toy.treebank(9, 4), teacher=models("boost"))
    assert model.info["teaching"]["kept"] == "student" and las(model) > 80


def test_convex_says_what_it_does(train):
    steps = []
    train("convex", toy.treebank(9), raw_sentences=None, lambda_=0.1, progress=steps.append)
    notes = " ".join(step.note for step in steps)
    assert "sample of 9 raw sentences" in notes and notes.count("objective") == 2


@pytest.mark.parametrize(
    "method, settings, cause",
    [
        ("convex", {"raw": None}, "--raw FILE"),
        ("convex", {"lambda_": -1}, "--lambda"),
        ("convex", {"raw_sentences": 0}, "--raw-sentences"),
        ("convex", {"pull": 0}, "--pull"),
        ("convex", {"features": "parts", "decoder": "cky"}, "arcs alone"),
        ("boost", {"rounds": 0}, "--rounds"),
        ("boost", {"heads": 99}, "--heads"),
        ("boost", {"step": 0}, "--step"),
        ("boost", {"margin": -1}, "--margin"),
        ("boost", {"rule": "m3"}, "additive, m1"),
    ],
)
def test_bad_settings(train, method, settings, cause):
    with pytest.raises(UsageError, match=cause):
        train(method, toy.treebank(2), **settings)


def alterations(value, random):
    if isinstance(value, np.ndarray):
        noise = np.frombuffer(random.bytes(value.nbytes), value.dtype)
        yield from (value[:0], value[1:], value[:, None], noise, 0 * value, value.astype(np.int8))
        yield from (np.full_like(value, 9e5), random.permutation(value))
    elif isinstance(value, dict):
        for kind in (*value, "between"):
            yield {other: texts for other, texts in value.items() if other != kind}
            for texts in ([], [""], ["x.upos"], ["h+9.word d-9.word"], ["d.upos"] * 300, ["dir"]):
                yield value | {kind: texts}
    elif isinstance(value, list):
        yield from ([], [""], ["\ud800"], ["NOUN", "VERB", "DET"], [1])


def test_an_altered_link_parser_is_refused_or_gives_trees(models):
    analyzer, random = models("boost")._pipeline.analyzer, np.random.default_rng(0)
    batch, outcomes = analyzer.tag(toy.treebank(3), True), set()
    parser = copy.copy(analyzer.parser)
    parser.links = copy.copy(parser.links)
    parser.links.features = copy.copy(parser.links.features)
    for part in (parser.links, parser.links.features):
        for name in (field.name for field in fields(part) if field.init):
            original = getattr(part, name)
            for value in alterations(original, random):
                setattr(part, name, value)
                try:
                    file = io.BytesIO(model_file.pack(parser.links))
                    links = model_file.unpack(file, type(parser.links), "m")
                except ModelError:
                    outcomes.add("refused")
                    continue
                heads = LinkParser(parser.pruner, links, parser.labeller).parse(batch).heads
                assert all(toy.is_tree(heads[batch.span(s)]) for s in range(len(batch)))
                outcomes.add("parsed")
            setattr(part, name, original)
    assert outcomes == {"refused", "parsed"}
