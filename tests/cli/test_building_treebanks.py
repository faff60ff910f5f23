"""Honest scores, `crossvalidate`, the report, and the annotation loop."""

import json
import re
from dataclasses import replace
from pathlib import Path
from statistics import fmean, stdev
from xml.etree import ElementTree

import pytest
import toy
import toy_phrases

import tridep
from tridep.training import crossvalidation

TREES = toy.treebank(24)
QUICK = "--preset", "fast", "--epochs", 2, "--threads", 1


@pytest.fixture(autouse=True)
def files(cli):
    tridep.write(TREES, "trees.conllu")


def marked(page, colour):
    """The texts in this colour, and the number of such arcs."""
    texts = re.findall(rf'class="fill-{colour}"[^>]*>([^<]+)</text>', page)
    return sorted(texts), page.count(f'class="stroke-{colour}"')


def test_training_says_how_sure_its_scores_are(cli):
    errors = cli("train", "trees.conllu", "--model", "m", *QUICK).errors
    assert re.fullmatch(r"dev: UAS .*, LAS \d+\.\d ± \d+, .*, on 2 sentences", errors[-2])
    assert "crossvalidate" in errors[-3]


def test_crossvalidation_scores_each_tree_once_by_a_model_that_never_saw_it(cli):
    result = json.loads(cli("crossvalidate", "trees.conllu", "--folds", 2, "--json", *QUICK).out)
    expected = [
        tridep.evaluate(test, tridep.train(rest, preset="fast", epochs=2).parse(test, retag=True))
        for test, rest in ((TREES[:12], TREES[12:]), (TREES[12:], TREES[:12]))
    ]
    assert result["folds"] == [scores.as_dict() for scores in expected]
    for name in expected[0].as_dict():
        values = [getattr(scores, name) for scores in expected]
        assert (result[name], result["spread"][name]) == (fmean(values), stdev(values))


def test_the_curve_grows_each_sample_from_the_last(cli, monkeypatch, model):
    samples = []

    def train(sentences, **flags):
        samples.append({sentence.line for sentence in sentences})
        return model

    monkeypatch.setattr(crossvalidation, "train", train)
    out = cli("crossvalidate", "trees.conllu", "--folds", 6, "--curve", "--output", "c.svg").out
    assert re.findall(r"(?m)^ +(\d+) +[\d.]+ ± .*█", out) == ["5", "10", "20"]
    assert all(smaller < larger for smaller, larger in zip(samples, samples[6:]))
    assert [len(sample) for sample in samples[::6]] == [5, 10, 20]
    texts = {each.text for each in ElementTree.parse("c.svg").iterfind(".//{*}text")}
    assert {"5", "10", "20"} <= texts and any(text.startswith("LAS") for text in texts)


def test_crossvalidation_of_brackets(cli):
    tridep.write(toy_phrases.treebank(12), "trees.mrg")
    out = cli("crossvalidate", "trees.mrg", "--folds", 2, "--cycles", 0, "--curve").out
    assert re.search(r"Bracket F1 +\d", out) and re.search(r"Trees +F1 +Tags", out)


@pytest.mark.parametrize(
    ("words", "status", "cause"),
    [
        ("crossvalidate trees.conllu --folds 1", 2, "--folds"),
        ("crossvalidate trees.conllu --folds 25", 1, "has 24"),
        ("crossvalidate trees.conllu --model m", 2, "saves no model"),
        ("crossvalidate trees.conllu --curve c.svg", 2, "--output"),
        ("crossvalidate trees.conllu --nonsense 1", 2, "--nonsense"),
        ("evaluate trees.conllu trees.conllu --report trees.conllu", 2, ".html"),
        ("parse trees.conllu --rest r", 2, "--least-certain"),
        ("parse trees.conllu --least-certain 1 --rest r --output ./r", 2, "same place"),
        ("show trees.conllu --sentences 3-1", 2, "'3-1'"),
        ("show trees.conllu --sentences 0", 2, "'0'"),
        ("show trees.conllu --sentences 25-", 1, "only 24"),
    ],
)
def test_refusals(cli, words, status, cause):
    result = cli(*words.split())
    assert (result.status, result.out) == (status, "") and cause in result.errors[-1]


def test_the_report_marks_just_the_mistakes_and_keeps_text_as_text(cli):
    gold = tridep.Sentence(
        ["<script>", "b", "c"], upos=list("ABC"), heads=[2, 0, 2], deprels=["<i>", "root", "obj"]
    )
    system = replace(gold, upos=list("ABX"), heads=[2, 0, 1], deprels=["&", "root", "obj"])
    tridep.write([TREES[0], gold], "gold.conllu")
    tridep.write([TREES[0], system], "system.conllu")
    plain = cli("evaluate", "gold.conllu", "system.conllu")
    assert cli("evaluate", "gold.conllu", "system.conllu", "--report", "page.html") == plain
    page = Path("page.html").read_text()
    assert marked(page, "right") == (["&lt;i&gt;", "C"], 1)
    assert marked(page, "wrong") == (["&amp;", "X"], 1)
    assert "<script" not in page and "<i>" not in page and page.count("<figure") == 1


def test_show_selects_sentences(cli):
    cli("show", "trees.conllu", "--sentences", "23-,3,5-6", "--output", "page.html")
    assert re.findall(r"toy-0-(\d+)", Path("page.html").read_text()) == "3 5 6 23 24".split()
    result = cli("show", "trees.conllu", "--sentences", "24-30")
    assert result.out.count("root") == 1 and "only 24" in result.errors[0]


@pytest.mark.parametrize("pool", ["text.txt", "trees.conllu"])
def test_the_rest_has_the_other_sentences_and_nothing_predicted(cli, model, pool):
    model.save("m")
    Path("text.txt").write_text(" ".join(sentence.text for sentence in TREES))
    choose = "--model", "m", "--least-certain", 5
    result = cli("parse", pool, *choose, "--rest", "rest.conllu")
    assert result.status == 0 and result == cli("parse", pool, *choose)
    chosen, rest = re.findall("# sent_id = (.*)", result.out), tridep.read("rest.conllu")
    ids = re.findall("# sent_id = (.*)", cli("parse", pool, "--model", "m").out)
    others = [(name, tree) for name, tree in zip(ids, TREES, strict=True) if name not in chosen]
    assert [(s.comment("sent_id"), s.text) for s in rest] == [(n, t.text) for n, t in others]
    if pool == "trees.conllu":
        assert rest == [tree for _, tree in others]
    else:
        assert {(w.upos, w.lemma, w.head, w.confidence) for s in rest for w in s} == {
            ("_", "_", None, None)
        }
    assert cli("parse", "rest.conllu", *choose, "--rest", "rest.conllu").status == 0
    assert len(tridep.read("rest.conllu")) == 14


@pytest.mark.parametrize("start", ["", "A title, for the slow reader\n"])
@pytest.mark.filterwarnings("ignore:.*skipped a title")
def test_saved_confidences_are_read_back_and_shown(cli, model, start):
    parsed = model.parse(TREES[:2], confidence=True)
    parsed[0].misc[:3] = "A=b|Confidence=0.25", "_", "Confidence=high"
    tridep.write([*parsed, TREES[2]], "saved.conllu")
    Path("saved.conllu").write_text(start + Path("saved.conllu").read_text())
    expected = [[0.25, 1, 1, *parsed[0].confidences[3:]], parsed[1].confidences, None]
    assert [sentence.confidences for sentence in tridep.read("saved.conllu")] == expected
    assert cli("show", "saved.conllu").out.split("\n")[0].endswith("25% sure")
