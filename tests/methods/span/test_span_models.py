"""The method `span`, and models with both kinds of tree."""

import json
import pickle
import re
from dataclasses import replace
from itertools import count

import pytest
import saved_models
import toy
import toy_phrases

import tridep
from tridep.cli.run import run
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path

pytestmark = pytest.mark.usefixtures("brief_networks")
TRAIN, DEV = toy_phrases.treebank(60), toy_phrases.treebank(20, seed=1)
HEADS, HEADS_DEV = toy.treebank(50), toy.treebank(20, seed=1)
SMALL = {"size": 32, "threads": 1}


def f1(model, **options):
    parsed = model.parse([sentence.forms for sentence in DEV], **options)
    return tridep.evaluate(DEV, parsed).f1


@pytest.fixture(scope="module")
def span(brief_networks):
    return tridep.train(TRAIN, dev=DEV, method="span", **SMALL)


@pytest.fixture(scope="module")
def both(brief_networks):
    return tridep.train(HEADS + TRAIN, dev=HEADS_DEV + DEV, preset="accurate", **SMALL)


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    path = tmp_path_factory.mktemp("raw") / "raw.txt"
    sentences = toy_phrases.treebank(100, seed=2) + toy.treebank(100, seed=2)
    path.write_text("".join(" ".join(sentence.forms) + "\n" for sentence in sentences))
    return path


def test_it_learns_and_survives_saving(span):
    assert span.info["dev"]["F1"] == round(f1(span), 2) > 88
    assert pickle.loads(pickle.dumps(span)).parse(DEV, retag=True) == span.parse(DEV, retag=True)


def test_any_words_get_a_tree_over_just_those(span):
    odd = [["x"], ["?"] * 170, ["я", "(", "1\\/2", "*T*-1", "0"]]
    assert [sentence.tree.words() for sentence in span.parse(odd)] == odd
    with pytest.warns(tridep.TridepWarning, match="pieces"):
        assert span.parse([["the"] * 1001])[0].tree.words() == ["the"] * 1001


def test_no_path_or_batch_changes_a_tree(span):
    usual, words = cpu_path(), [sentence.forms[::-1] for sentence in DEV]
    whole = [sentence.tree for sentence in span.parse(words * 20, threads=2)]
    try:
        for path in cpu_paths():
            set_cpu_path(path)
            assert [span.parse([forms])[0].tree for forms in words] * 20 == whole
    finally:
        set_cpu_path(usual)


def test_given_tags_are_kept_and_can_guide(span):
    given = replace(DEV[0], xpos=["FW", *DEV[0].xpos[1:]], tree=None)
    assert span.parse([given])[0].tree.tags() == given.xpos
    assert span.parse([given], retag=True)[0].tree.tags() == DEV[0].xpos

    def blind(sentences):  # only the tags say anything
        words = (f"w{number % 97}" for number in count(0, 7))
        return toy_phrases.read(
            *(
                re.sub(r"[^ ()]+(?=\))", lambda _: next(words), str(s.tree.simplified()))
                for s in sentences
            )
        )

    gold = blind(DEV)
    guided = tridep.train(blind(TRAIN), dev=gold, method="span", gold_tags=True, **SMALL)
    with_tags, without = (guided.parse(gold, retag=retag) for retag in (False, True))
    assert tridep.evaluate(gold, with_tags).f1 > tridep.evaluate(gold, without).f1 + 5


def test_confidence_is_lower_for_word_salad(span):
    def mean(sentences):
        parsed = span.parse(sentences, confidence=True)
        nodes = [
            n for s in pickle.loads(pickle.dumps(parsed)) for n in s.tree.nodes() if not n.word
        ]
        return sum(node.confidence for node in nodes) / len(nodes)

    assert 1 >= mean([s.forms for s in DEV]) > mean([sorted(s.forms) for s in DEV]) + 0.05


def test_resuming_learns_new_labels(span):
    def renamed(sentences):
        return toy_phrases.read(*(str(s.tree).replace("(PP", "(XP") for s in sentences))

    resumed = tridep.train(renamed(TRAIN), dev=renamed(DEV), resume=span)
    labels = {node.label for s in resumed.parse(DEV, retag=True) for node in s.tree.nodes()}
    assert "XP" in labels and resumed.info["method"] == "span"


def test_best_means_span_for_brackets():
    model = tridep.train(TRAIN[:25], dev=DEV, preset="best", encoder=saved_models.ENCODER, **SMALL)
    assert model.info["method"] == "span" and f1(model) > 70


@pytest.mark.parametrize("options", [{"method": "span", "size": 32}, {"preset": "fast"}])
def test_a_teacher_teaches_phrases(span, raw, options):
    student = tridep.train(TRAIN[:25], dev=DEV, raw=raw, teacher=span, baseline=False, **options)
    assert student.info["teaching"]["teacher"]["F1"] == span.info["dev"]["F1"]
    assert f1(student) > 85


def test_a_teacher_of_the_other_kind_is_refused(span, model, raw):
    with pytest.raises(tridep.UsageError, match="no phrase structure"):
        tridep.train(TRAIN, raw=raw, teacher=model, method="span")
    with pytest.raises(tridep.UsageError, match="no dependency trees"):
        tridep.train(HEADS, raw=raw, teacher=span)


def test_one_model_gives_both_trees(both):
    assert both.info["dev"]["LAS"] > 88 and f1(both, phrases=True) > 85
    plain, full = (both.parse(saved_models.TEXT, phrases=phrases) for phrases in (False, True))
    assert [s.tree for s in plain] == [None] * len(plain)
    assert [replace(s, tree=None) for s in full] == plain
    assert [s.tree.words() for s in full] == [s.forms for s in full]
    ranked = both.parse(saved_models.TEXT, phrases=True, k_best=2, keep_heads=True)
    assert [s.tree for s in ranked[::2]] == [s.tree for s in ranked[1::2]] == [s.tree for s in full]


def test_both_heads_are_taught_and_resumed(both, raw):
    options = {"dev": HEADS_DEV + DEV, "preset": "accurate", "baseline": False}
    student = tridep.train(HEADS[:20] + TRAIN[:20], raw=raw, teacher=both, **options, **SMALL)
    assert f1(student, phrases=True) > 85
    assert f1(tridep.train(HEADS, dev=HEADS_DEV, resume=both), phrases=True) > 85


def test_the_command_writes_the_tree_that_is_asked_for(both, model, tmp_path, capfd):
    both.save(tmp_path / "both")
    model.save(tmp_path / "heads")
    (tmp_path / "text").write_text("we bkoted the dmaker .\n")

    def parse(name, *flags):
        status = run(["parse", str(tmp_path / "text"), "--model", str(tmp_path / name), *flags])
        return status, capfd.readouterr().out

    assert "\troot\t" in parse("both")[1]
    assert parse("both", "--format", "brackets")[1].startswith("( (S (NP (PRP we))")
    assert "tree" not in json.loads(parse("both", "--format", "json")[1])
    record = json.loads(parse("both", "--phrases", "--confidence")[1])
    assert record["tree"].startswith("( (S") and record["words"][1]["head"] == 0
    assert {"label": "NP", "first": 1, "last": 1}.items() <= record["phrases"][0].items()
    assert (
        parse("both", "--phrases", "--format", "conllu")[0] == parse("heads", "--phrases")[0] == 2
    )


def test_both_treebanks_need_a_network():
    with pytest.raises(tridep.UsageError, match="--preset accurate"):
        tridep.train(HEADS + TRAIN)
