"""Enhanced dependencies: each of UD's enhancements, and the official validator."""

import io
import random

import pytest
from trees import tree
from udtools.validator import Validator

import tridep
from tridep import Sentence
from tridep.enhancing import enhanced

# A basic tree, and the DEPS of the words for which they say more.
CASES = {
    "left/VERB/0/root Because/ADP/4/case of/ADP/2/fixed it/PRON/1/obl/Case=Acc": {
        "it": "1:obl:because_of"
    },
    "иду/VERB/0/root на/ADP/3/case почту/NOUN/1/obl/Case=Acc брата/NOUN/3/nmod/Case=Gen": {
        "почту": "1:obl:на:acc",
        "брата": "3:nmod:gen",
    },
    "seen/VERB/0/root by/ADP/3/case us/PRON/1/obl:agent @/ADP/5/case 9/NUM/1/obl": {},
    "eat/VERB/0/root a/NOUN/1/obj b/NOUN/2/conj or/CCONJ/5/cc c/NOUN/2/conj": {
        "b": "1:obj|2:conj:or",
        "c": "1:obj|2:conj:or",
    },
    "She/PRON/2/nsubj fell/VERB/0/root was/AUX/4/aux:pass hurt/VERB/2/conj": {
        "She": "2:nsubj|4:nsubj:pass"
    },
    "ella/PRON/2/nsubj vino/VERB/0/root/Person=3 salí/VERB/2/conj/Person=1": {},
    "It/PRON/2/nsubj works/VERB/0/root try/VERB/2/conj/Mood=Imp": {},
    "I/PRON/2/nsubj told/VERB/0/root him/PRON/2/iobj try/VERB/2/xcomp go/VERB/4/xcomp": {
        "him": "2:iobj|4:nsubj:xsubj|5:nsubj:xsubj"
    },
    "boy/NOUN/0/root who/PRON/3/nsubj/PronType=Rel lived/VERB/1/acl:relcl won/VERB/3/conj": {
        "boy": "0:root|3:nsubj|4:nsubj",
        "who": "1:ref",
        "won": "1:acl:relcl|3:conj",
    },
    "casa/NOUN/0/root em/ADP/3/case que/PRON/4/obl/PronType=Rel moro/VERB/1/acl": {
        "casa": "0:root|4:obl:em",
        "que": "1:ref",
    },
    "town/NOUN/0/root where/ADV/3/advmod/PronType=Int lives/VERB/1/acl:relcl": {
        "town": "0:root|3:obl",
        "where": "1:ref",
    },
}


@pytest.mark.parametrize("words", CASES, ids=lambda words: words.partition("/")[0])
def test_an_enhancement(words):
    sentence = enhanced(tree(words))
    assert {w.form: w.deps for w in sentence if w.deps != f"{w.head}:{w.deprel}"} == CASES[words]


def random_tree(draw):
    size = draw.randint(2, 9)
    order = draw.sample(range(1, size + 1), size)
    heads = {word: draw.choice(order[:place] or [0]) for place, word in enumerate(order)}
    labels = "conj conj nsubj obj xcomp acl:relcl acl obl:arg advcl case mark cc fixed".split()
    forms = draw.choices(
        ["In", "İ", "a-b", "-", "d'", "על", "की", "ǅ", "2", "_", "a:b", "|"], k=size
    )
    return Sentence(
        forms,
        upos=["X"] * size,
        feats=draw.choices(["_", "PronType=Rel", "Case=Dat", "Case=Acc,Dat"], k=size),
        heads=[heads[word] for word in sorted(heads)],
        deprels=[draw.choice(labels) if heads[word] else "root" for word in sorted(heads)],
        comments=[f"# sent_id = {draw.random()}", f"# text = {' '.join(forms)}"],
    )


def test_any_tree_gives_a_valid_graph(tmp_path):
    draw, faults = random.Random(0), io.StringIO()
    tridep.write([enhanced(random_tree(draw)) for _ in range(400)], tmp_path / "out.conllu")
    state = Validator(lang="ud", level=2, output=faults).validate_files([tmp_path / "out.conllu"])
    assert state.passed(), faults.getvalue()


def test_a_cycle_and_a_blank_head_are_survived():
    sentence = Sentence(["a", "b", "c"], heads=[2, 1, None], deprels=["conj", "xcomp", None])
    assert enhanced(sentence).deps == ["2:conj", "1:xcomp", "_"]


def test_the_edges_of_a_real_treebank(data):
    gold = tridep.read(data / "en_ewt_2.16" / "dev.conllu")
    right, made = (
        {(n, w.id, edge) for n, s in enumerate(sentences) for w in s for edge in w.deps.split("|")}
        for sentences in (gold, map(enhanced, gold))
    )
    assert 2 * len(right & made) / (len(right) + len(made)) > 0.99


def test_parsing_fills_deps_on_request(model):
    plain, filled = (
        model.parse("The dog sees a cat. It runs.", enhanced=on) for on in (False, True)
    )
    assert filled == list(map(enhanced, plain)) != plain
