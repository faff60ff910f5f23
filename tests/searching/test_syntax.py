"""Patterns that are read, and patterns that are refused."""

import random
import re

import pytest
from trees import tree

import tridep

SENTENCE = tree(
    "It/PRON/2/nsubj:pass fell/VERB/0/root/Number[psor]=Sing|Tense=Past ,/PUNCT/2/punct"
)
SENTENCE.xpos[:] = ["PRP", "VBD", "/"]
FOUND = {
    "{word:It}": "It",
    "{FORM:/(?i)it/}": "It",
    "{ pos : /VB./ ; }": "fell",
    r"{tag:/\//}": ",",
    "{word:,}": ",",
    "{word:/fel/}": "",
    "{deprel:nsubj:pass;head:2}": "It",
    "{Number[psor]:Sing}": "fell",
    "{Tense:__}": "fell",
    "{feats:Number[psor]=Sing|Tense=Past}": "fell",
    "{morphofeatures:{Tense:Past;Person!:3};$}": "fell",
    "{} >nsubj {}": "",
    "{}>nsubj:pass{}&>% {idx:3}": "fell",
    "({} <punct {}) <nsubj:pass {} | .{}": "",
    "{} >obj {} | >punct {}": "fell",
    "[{word:It}=w | {word:,}=w] < {}": "It ,",
}
REFUSED = {
    "": "character 1 (`▶`): expected a word",
    "{lemma:eat} >obj": "character 17 (`{lemma:eat} >obj▶`): expected a word",
    "{lemma:eat": "expected ; or }",
    "{} {}": "expected a relation",
    "{word:/(/}": "character 7 (`{word:▶/(/}`): this regex is bad: missing )",
    "{word:/a}": "no closing /",
    "{word:/(a{60000}){60000}/}": "too many repeats",
    "{word:/" + "(" * 40 + "a" + ")+" * 40 + "/}": "too many repeats",
    "{upos:NOUN|VERB}": "as a regex",
    "{lemma:eat,upos:VERB}": "put ; between",
    '{word:"dog"}': "without quotes",
    "{} !>obj {}=o": "no new name",
    "[{}=a | {}=b]": "share one name",
    "{} .nsubj {}": "takes no label",
    "(" * 5000: "at most 100",
    "{}" + " > {}" * 5000: "at most 100",
    "{ner:PERSON}": "key ner is not supported",
    **{
        f"{{}} {symbol} {{}}": f"relation {symbol} is not supported"
        for symbol in "$+ $- $++ $-- == - -- <> >++ >-- <++ <-- @".split()
    },
    "{} 1,2>> {}": "limit on depth 1,2>>",
    "{}=a : {}=b": "partition :",
    "{} :: uniq": "operation :: uniq",
    "{} >=e {}": "named edge",
    "{} >obj~r {}": "named relation ~r",
    "{word:/(.)/#1%w}": "variable group #1%w",
    "{word:__#1%w}": "variable group #1%w",
    "{lemma?:a}": "optional attribute ?:",
    "(?i: {word:a})": "modifier (?i:",
    "{#}": "empty node #",
}


@pytest.mark.parametrize("pattern", FOUND)
def test_a_pattern_finds(pattern):
    assert " ".join(m.word.form for m in tridep.search(pattern, SENTENCE)) == FOUND[pattern]


@pytest.mark.parametrize("pattern", REFUSED, ids=lambda pattern: pattern[:30])
def test_a_refusal_names_its_cause(pattern):
    with pytest.raises(tridep.UsageError, match=re.escape(REFUSED[pattern])):
        tridep.search(pattern, [])


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_mangled_pattern_is_run_or_refused():
    draw, ran = random.Random(0), 0
    seeds = [pattern for pattern in [*FOUND, *REFUSED] if len(pattern) < 60]
    pieces = [*"{}[]()/\\!?|&=:;$<>.,#%*+ \n\0é\ud800²", "{}", "=a", "(?", "{9", *seeds]
    for _ in range(4000):
        pattern = draw.choice(seeds)
        for _ in range(draw.randint(1, 2)):
            place = draw.randint(0, len(pattern))
            pattern = pattern[:place] + draw.choice(pieces) + pattern[place + draw.randint(0, 2) :]
        try:
            list(tridep.search(pattern, SENTENCE))
            ran += 1
        except tridep.UsageError as error:
            assert "▶" in str(error) and "\n" not in str(error)
    assert ran > 100
