"""Transition, stack and tritrain, from treebank to saved model."""

import subprocess
import sys
import warnings
import zlib
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
import toy
from loaded import needless
from oracles import crossing_words

import tridep
from tridep.core.train import softmax
from tridep.dependency.rules.audit import Audit
from tridep.kernels.cpu import cpu_path, set_cpu_path
from tridep.methods.tritrain.train import classifiers as learners
from tridep.pipeline.model_file import pack

METHODS = {
    "transition": {"method": "transition", "backward": True},
    "stack": {"method": "stack", "folds": 2},
    "tritrain": {"method": "tritrain", "raw_sentences": 100},
}
TRAIN, TEST = toy.treebank(70), toy.treebank(30, seed=2)
CROSSING = [s for s in toy.treebank(200, seed=2) if crossing_words(s.heads)]


@pytest.fixture(scope="module", autouse=True)
def _brief(brief_networks):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(learners, "FOREST_SIZE", 5)
        patch.setattr(softmax, "LEAST_STEPS", 0)
        yield


@pytest.fixture(scope="module", params=METHODS)
def train(request, tmp_path_factory):
    settings = dict(METHODS[request.param])
    if request.param == "tritrain":
        settings["raw"] = tmp_path_factory.mktemp("raw") / "raw.txt"
        settings["raw"].write_text("".join(" ".join(s.forms) + "\n" for s in toy.treebank(200, 5)))

    def run(sentences, threads=1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", tridep.TridepWarning)
            return tridep.train(sentences, dev=sentences[:5], threads=threads, **settings)

    return run


@pytest.fixture(scope="module")
def trained(train):
    return train(TRAIN)


def assert_trees(sentences):
    for sentence in sentences:
        assert toy.is_tree(sentence.heads)
        if set(sentence.deprels) != {"_"}:
            assert [d == "root" for d in sentence.deprels] == [h == 0 for h in sentence.heads]


def test_it_learns(trained):
    parsed = trained.parse(TEST, retag=True)
    assert_trees(parsed)
    assert tridep.evaluate(TEST, parsed).las > 93


def test_words_in_any_order_get_trees_that_obey_its_rules(trained, random):
    parsed = trained.parse([random.permutation(s.forms).tolist() for s in TEST])
    assert_trees(parsed)
    breaches, names = Audit.of(parsed).breaches, trained._pipeline.analyzer.rules.names
    assert "too-many-subjects" in names and not any(map(breaches.get, names))


def assert_most_crossing_trees_are_right(model):
    right = [g.heads == p.heads for g, p in zip(CROSSING, model.parse(CROSSING))]
    assert sum(right) > len(right) / 2


def test_it_gives_crossing_arcs(trained):
    assert_most_crossing_trees_are_right(trained)


def test_the_forward_transition_parser_gives_crossing_arcs():
    assert_most_crossing_trees_are_right(tridep.train(TRAIN, dev=TRAIN[:5], method="transition"))


def test_threads_and_cpu_path_do_not_change_the_model(train, trained):
    path = cpu_path()
    set_cpu_path("portable")
    try:
        again = train(TRAIN, threads=2)
    finally:
        set_cpu_path(path)
    assert pack(again._pipeline) == pack(trained._pipeline)


def test_a_sentence_parses_the_same_in_any_company(trained):
    together = trained.parse(TEST)
    assert [trained.parse([s])[0].heads for s in TEST] == [s.heads for s in together]


def test_the_shortest_and_longest_sentences(trained):
    words = [form for sentence in toy.treebank(60) for form in sentence.forms][:400]
    assert_trees(trained.parse([words, ["cat"], ["?"] * 100]))


def test_a_saved_model_parses_text_without_training_code(trained, tmp_path):
    trained.save(tmp_path / "m")
    script = (
        "import sys, tridep; print(tridep.load(sys.argv[1]).parse('Mei chased the cat.')[0].heads);"
        "print(*sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script, tmp_path / "m"], text=True)
    heads, modules = output.splitlines()
    assert heads == "[2, 0, 4, 2, 2]" and not needless(modules.split())


def test_two_sentences(train):
    assert_trees(train(TRAIN[:2]).parse(TEST, retag=True))


def test_a_stacked_parser_gets_the_network_too():
    model = tridep.train(TRAIN[:20], dev=TEST, method="stack", preset="accurate", folds=2)
    assert model._pipeline.analyzer.parser.parser.ensemble.networks
    assert tridep.evaluate(TEST, model.parse(TEST)).las > 85


def test_no_labels_and_some_heads(train):
    random = np.random.default_rng(0)
    partial = [
        replace(
            s, heads=[h if random.random() < 0.7 else None for h in s.heads], deprels=["_"] * len(s)
        )
        for s in TRAIN[:40]
    ]
    parsed = train(partial).parse(TEST)
    assert_trees(parsed)
    assert tridep.evaluate(TEST, parsed).uas > 80


def places(part):
    """Every (container, key) below `part` that holds an array or a number."""
    if is_dataclass(part):
        items = [(vars(part), f.name) for f in fields(part) if f.init]
    else:
        items = [(part, i) for i in range(len(part))]
    for holder, key in items:
        value = holder[key]
        if isinstance(value, list) and not value:
            continue
        if is_dataclass(value) or (isinstance(value, list) and is_dataclass(value[0])):
            yield from places(value)
        if isinstance(value, np.ndarray | int | float | list):
            yield holder, key


def altered(value, random):
    if isinstance(value, list):
        return [value[1:], value[::-1], value * 2][random.integers(3)]
    if not isinstance(value, np.ndarray):
        return type(value)([0, -1, 99, 10**9][random.integers(4)])
    if random.random() < 0.4:
        return [value[:-1], value[:0], value[None], value.T.copy()][random.integers(4)]
    value = value.copy()
    noise = random.choice([-(2**31), -2, -1, 0, 1, 3, 100, 2**31 - 1], 3)
    value.flat[random.integers(value.size, size=3)] = noise.astype(value.dtype)
    return value


def test_an_altered_file_is_refused_or_gives_trees(trained, tmp_path, monkeypatch, rounds=12):
    monkeypatch.setattr("zlib.compress", lambda data, store=zlib.compress: store(data, 0))
    random, refused = np.random.default_rng(0), 0
    spots = list(places(trained._pipeline.analyzer.parser))
    for spot in random.integers(len(spots), size=rounds):
        holder, key = spots[spot]
        original, holder[key] = holder[key], altered(holder[key], random)
        (tmp_path / "m").write_bytes(pack(trained._pipeline))
        holder[key] = original
        try:
            model = tridep.load(tmp_path / "m")
        except tridep.ModelError:
            refused += 1
        else:
            assert_trees(model.parse(TEST[:5]))
    assert 0 < refused < rounds
