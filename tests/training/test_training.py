"""`tridep.train` with the default method, on treebanks as people have them."""

import copy
import tracemalloc
from dataclasses import replace

import pytest
import toy

import tridep
from tridep import Sentence, limits
from tridep.core.train import softmax
from tridep.kernels import cpu

TRAIN, DEV, TEST = toy.treebank(80), toy.treebank(10, seed=1), toy.treebank(30, seed=2)
COLUMNS = ("lemmas", "upos", "xpos", "feats", "deprels")


@pytest.fixture(autouse=True)
def _brief(monkeypatch):
    monkeypatch.setattr(softmax, "LEAST_STEPS", 0)


def train(sentences=TRAIN, **options):
    return tridep.train(sentences, **{"dev": DEV, "threads": 1} | options)


def scores(model, gold=TEST):
    parsed = model.parse(gold, retag=True)
    assert all(toy.is_tree(sentence.heads) for sentence in parsed)
    return tridep.evaluate(gold, parsed)


def without(sentences, *names):
    return [replace(sentence, **dict.fromkeys(names, [])) for sentence in sentences]


def renamed(sentences, **changes):
    def rename(s):
        return {n: [new.get(v, v) for v in getattr(s, n)] for n, new in changes.items()}

    return [replace(sentence, comments=[], **rename(sentence)) for sentence in sentences]


def test_the_seed_alone_decides_the_bytes():
    given, before = copy.deepcopy(TRAIN[:40]), cpu.cpu_path()
    checksums = {train(given, dev=None, threads=threads).checksum for threads in (1, 2, 3)}
    cpu.set_cpu_path("portable")
    try:
        checksums.add(train(given, dev=None).checksum)
    finally:
        cpu.set_cpu_path(before)
    assert len(checksums) == 1 and given == TRAIN[:40]
    assert train(given, dev=None, seed=1).checksum not in checksums


@pytest.mark.parametrize("options", [{"update": "subgradient"}, {"preset": "fast"}])
def test_the_other_rule_and_preset_learn(options):
    assert scores(train(**options)).las > 93


@pytest.mark.parametrize("names", [*zip(COLUMNS), ("upos", "xpos", "feats"), COLUMNS], ids="+".join)
def test_a_column_that_the_treebank_leaves_empty_stays_empty(names):
    model = train(without(TRAIN, *names), dev=without(DEV, *names))
    (parsed,) = model.parse("Anna painted the old boats.")
    assert {name for name in COLUMNS if set(getattr(parsed, name)) == {"_"}} == set(names)
    assert scores(model).uas > 90
    assert ("LAS" in model.info["dev"]) == ("deprels" not in names)


@pytest.mark.parametrize("only", [TRAIN[0], Sentence(["Yes"], heads=[0], deprels=["root"])])
def test_one_sentence_is_enough(only):
    model = train([only], dev=None)
    assert model.parse([only.forms])[0].heads == only.heads
    parsed = model.parse("Something else, and longer. Yes", confidence=True, k_best=2)
    assert all(toy.is_tree(sentence.heads) for sentence in parsed)


def test_several_roots_teach_trees_with_one():
    def with_rooted_stop(s):
        return replace(s, heads=[*s.heads[:-1], 0], deprels=[*s.deprels[:-1], "punct"])

    model = train(renamed(map(with_rooted_stop, TRAIN), deprels={"root": "ROOT"}))
    for gold, parsed in zip(TEST, model.parse(TEST)):
        assert toy.is_tree(parsed.heads) and parsed.heads.index(0) == gold.heads.index(0)
        assert [d == "ROOT" for d in parsed.deprels] == [h == 0 for h in parsed.heads]


def test_half_the_heads_are_enough(random):
    def halved(s):
        kept = random.random(len(s)) < 0.5
        heads = [head if keep else None for head, keep in zip(s.heads, kept)]
        return replace(s, heads=heads, deprels=[d if k else "_" for d, k in zip(s.deprels, kept)])

    assert scores(train([*map(halved, TRAIN), *without(DEV, "heads", "deprels")])).las > 93


def test_gold_tags_teach_what_the_words_cannot():
    def masked(sentences):
        return [
            Sentence(["x"] * len(s), upos=s.upos, heads=s.heads, deprels=s.deprels)
            for s in sentences
        ]

    model = train(masked(TRAIN), dev=masked(DEV), gold_tags=True)
    assert tridep.evaluate(masked(TEST), model.parse(masked(TEST))).las > 85
    assert "UPOS" not in model.info["dev"]


def test_resuming_learns_new_labels_tags_and_words_and_keeps_the_old(model, tmp_path):
    changes = {
        "deprels": {"amod": "quality"},
        "upos": {"ADJ": "QUAL"},
        "xpos": {"JJ": "Q"},
        "feats": {"Degree=Pos": "Novel=Yes"},
        "forms": {adjective: adjective + "ish" for adjective in toy.ADJECTIVES},
    }
    new, test = renamed(TRAIN, **changes), renamed(TEST, **changes)
    new = [sentence for sentence in new if "n't" not in sentence.forms]
    model.save(tmp_path / "old.tridep")
    resumed = train(new, dev=new[:5], resume=tmp_path / "old.tridep")
    assert resumed.checksum == train(new, dev=new[:5], resume=model).checksum
    assert model.checksum == tridep.Model(model._pipeline).checksum
    resumed.save(tmp_path / "new.tridep")
    result = scores(tridep.load(tmp_path / "new.tridep"), test)
    assert min(result.las, result.upos, result.xpos, result.feats, result.lemmas) > 95
    assert resumed.parse("Anna didn't paint boats.")[0].deprels[1:3] == ["aux", "advmod"]


@pytest.mark.parametrize("names", [("deprels",), COLUMNS], ids="+".join)
def test_resuming_fills_empty_columns_and_does_not_empty_full_ones(model, names):
    bare = without(TRAIN, *names)
    for result in (scores(train(resume=train(bare))), scores(train(bare, resume=model))):
        assert min(result.las, result.upos, result.lemmas) > 90


def test_thousands_of_xpos_tags_take_little_memory():
    numbers = iter(range(10**6))
    sentences = [replace(s, xpos=[f"T{next(numbers)}" for _ in s]) for s in toy.treebank(400)]
    tracemalloc.start()
    try:
        model = train(sentences, preset="fast", epochs=1)
        assert tracemalloc.get_traced_memory()[1] < 60 << 20
    finally:
        tracemalloc.stop()
    assert next(numbers) > 4000 and scores(model).upos > 95


def test_an_overlong_sentence_is_left_out():
    size = limits.SENTENCE_WORDS + 1
    long = Sentence(["and"] * size, heads=list(range(size)))
    with pytest.warns(tridep.TridepWarning, match="leaves out"):
        assert train([long, *TRAIN[:5]]).info["treebank"]["sentences"] == 5


@pytest.mark.parametrize(
    ("sentences", "cause"),
    [
        ([], "empty"),
        ([Sentence(["a", "b"])], "no heads"),
        ([Sentence(["a", "b"], heads=[2, 1])], "cycle"),
        ([Sentence(["a", "b"], heads=[0, 3])], "HEAD is 3"),
        ([Sentence(["a", "b"], heads=[0])], "`heads`"),
        ([Sentence(["a", "b"], heads=[0, 1], upos=["X"])], "upos"),
        ([["a", "b"]], "Sentences"),
    ],
)
def test_a_treebank_that_cannot_teach_is_refused(sentences, cause):
    with pytest.raises(tridep.InputError, match=cause):
        train(sentences)


def test_progress_goes_to_the_callback_alone(capfd):
    reports = []
    train(TRAIN[:10], progress=reports.append)
    assert {"tokenizer", "parser"} <= {report.stage for report in reports}
    assert capfd.readouterr() == ("", "")
