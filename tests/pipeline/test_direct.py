"""Tokenised lines to CoNLL-U without sentences, against the way through them."""

import pytest
import toy

import tridep
from tridep import limits
from tridep.formats.text import read_tokens
from tridep.formats.writing import formatter
from tridep.pipeline.direct import Source
from tridep.pipeline.jobs import plan

LINES = "".join(" ".join(s.forms) + "\n" for s in toy.treebank(40, seed=3))
ODD = "\n \n\ufeffCafe\u0301 \t _ # 猫\u2028😀 \r\n  one\n"


@pytest.fixture(scope="module", params=["default", "fast"])
def job(request):
    model = tridep.train(toy.treebank(30), dev=toy.treebank(2), preset=request.param)
    model._pipeline.analyzer.batch_words = 20
    return plan(model, None, None, retag=False)


def both_ways(job, texts, threads=1):
    items = (item for text in texts for item in read_tokens([text], "a"))
    usual = map(formatter("conllu"), job.sentences(items, threads=1, id_prefix="7-"))
    pieces = job.direct("7-").parse([Source([text], "a") for text in texts], threads)
    return b"".join(pieces), b"".join(usual)


@pytest.mark.parametrize("threads", [1, 3])
def test_the_bytes_are_those_of_sentences(job, threads):
    ours, usual = both_ways(
        job, [LINES + ODD + LINES, "\n", ODD.replace("\ufeff", "") + "a"], threads
    )
    assert ours == usual and b"# sent_id = 7-85\n# text = a\n" in ours


def test_limits_are_heard_of_with_their_lines(job, monkeypatch):
    monkeypatch.setattr(limits, "SENTENCE_WORDS", 50)
    with pytest.warns(tridep.TridepWarning, match="a, line 41: the sentence has 51 words"):
        ours, usual = both_ways(job, [LINES + "a " * 51 + "\n" + LINES])
    assert ours == usual
    with pytest.raises(tridep.InputError, match="a, line 41: a word has"):
        list(job.direct().parse([Source([LINES + "a" * 20_000], "a")], 2))


def test_a_pause_is_answered_before_more_is_read(job):
    def blocks():
        yield from (LINES, "")
        raise AssertionError

    pieces = iter(job.direct().parse([Source(blocks(), "a")], 2).__next__, b"")
    assert b"".join(pieces).count(b"# sent_id") == 40


def test_other_jobs_have_no_direct_way(job):
    assert plan(job.model, "json", None).direct() is None
    assert plan(job.model, None, None, confidence=True).direct() is None
