"""The rules against the official validator, and what a treebank makes of them."""

import io
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
import toy

import tridep
from tridep.core.batch import Batch
from tridep.dependency.rules.audit import OPEN_RULES, Audit
from tridep.dependency.rules.bans import Bans
from tridep.dependency.rules.catalogue import RULES, UNIVERSAL_RELATIONS
from tridep.dependency.rules.rules import _substitutes
from tridep.dependency.train.rules import learn_rules
from tridep.kernels.dependency.relabelling import GIVEN
from tridep.sentence import Sentence
from tridep.tagger.tagset import Tags
from tridep.tagger.train.tagset import learn_tagset

UPOS = "ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X".split()
FEATS = ["_", "_", "_", "ExtPos=ADV", "ExtPos=PROPN", "Polarity=Neg", "Poss=Yes", "Typo=Yes"]
LABELS = [
    *sorted(UNIVERSAL_RELATIONS - {"root"}),
    *"nsubj:outer nsubj:pass obl:agent".split(),
    *"punct obj obl det fixed goeswith".split() * 3,
]


def random_sentence(random, number):
    size = int(random.integers(2, 9))
    order, heads = (random.permutation(size) + 1).tolist(), [0] * size
    for place, word in enumerate(order[1:], 1):
        heads[word - 1] = order[random.integers(max(0, place - 3), place)]
    return Sentence(
        ["w"] * size,
        upos=random.choice(UPOS, size).tolist(),
        feats=random.choice(FEATS, size).tolist(),
        heads=heads,
        deprels=[str(random.choice(LABELS)) if head else "root" for head in heads],
        comments=[f"# sent_id = {number}", f"# text = {' '.join('w' * size)}"],
    )


def official_errors(sentences, path, level=3):
    validator = pytest.importorskip("udtools.validator")
    tridep.write(sentences, path)
    state = validator.Validator(lang="en", level=level, output=None).validate_file_handle(
        io.StringIO(path.read_text())
    )
    return {(int(each.sentid), each.testid) for each in state.error_tracker if each.is_error()}


def test_the_rules_find_what_the_official_validator_does(random, tmp_path):
    sentences = [random_sentence(random, number) for number in range(1000)]
    audit = Audit(places_kept=len(sentences) * 8)
    for sentence in sentences:
        audit.add(sentence)
    audit.finish()
    ours = {
        (int(sentence.comment("sent_id")), name)
        for name, places in audit.places.items()
        for sentence, _ in places
    }
    theirs = official_errors(sentences, tmp_path / "random.conllu")
    assert {name for _, name in theirs} == set(OPEN_RULES)
    assert theirs <= ours
    # The validator lets a few more things pass around `goeswith`.
    assert all("goeswith" in sentences[number].deprels for number, _ in ours - theirs)
    assert {name for _, name in ours - theirs} <= {"rel-upos-advmod", "leaf-goeswith"}


def test_each_ban_has_a_bit():
    assert sum(map(Bans(RULES).of_rule, RULES)) < GIVEN


def learned(sentences, model, **options):
    return learn_rules(sentences, model._pipeline.analyzer.tagger.tagset, **options)


def relabelled(sentence, old, new):
    return replace(sentence, deprels=[new if label == old else label for label in sentence.deprels])


def test_a_rule_is_applied_only_if_the_treebank_keeps_it_almost_always(model):
    treebank = toy.treebank(200)
    twice = [relabelled(sentence, "obj", "nsubj") for sentence in treebank]
    assert "too-many-subjects" in learned(twice[:1] + treebank[1:], model).names
    names = learned(twice[:9] + treebank[9:], model).names
    assert "too-many-subjects" not in names and "too-many-objects" in names
    assert "right-to-left-conj" not in names  # it has no `conj`


def test_other_schemes_get_no_rules(model):
    strange = [replace(s, deprels=[f"x{d[:2]}" for d in s.deprels]) for s in toy.treebank(50)]
    assert learned(strange, model) is None


def test_unknown_heads_and_labels_are_no_breach(random):
    partial = toy.treebank(100)
    for sentence in partial:
        for word in np.flatnonzero(random.random(len(sentence)) < 0.4):
            sentence.deprels[word] = "_"
            sentence.heads[word] = sentence.heads[word] if word % 2 else None
    audit = Audit.of(partial)
    assert audit.breaches == Counter() and "punct-is-nonproj" in audit.kept()


def test_a_class_is_closed_only_if_new_forms_are_rare(model):
    treebank = toy.treebank(200)
    assert learned(treebank, model).members == {"aux-lemma": ["did"]}
    for number, sentence in enumerate(treebank):
        sentence.forms = [form.replace("did", f"did{number}") for form in sentence.forms]
    assert learned(treebank, model).members == {}


def test_a_resumed_model_keeps_what_a_few_trees_cannot_show(model):
    start = model._pipeline.analyzer
    few = [sentence for sentence in toy.treebank(20, seed=5) if "aux" not in sentence.deprels]
    rules = learned(few, model, start=start)
    assert set(rules.names) == set(start.rules.names) and rules.members == start.rules.members
    assert set(rules.readings.words) >= set(start.rules.readings.words)


def test_a_substitute_keeps_as_much_of_the_tags_as_it_can():
    bundles = [
        ("VERB", "VB", "_"),
        ("VERB", "VBN", "Tense=Past"),
        ("VERB", "VBD", "Tense=Past"),
        ("AUX", "VBD", "Tense=Past"),
        ("AUX", "MD", "Tense=Past"),
        ("AUX", "MD", "Mood=Cnd"),
    ]
    tagset = learn_tagset(Batch.spell(list("abcdef"), [6]), Tags(*map(list, zip(*bundles))))[0]
    classes = np.array([tagset.upos_class[upos] + 1 for upos in tagset.upos], np.int32)
    table = _substitutes(tagset, classes)
    assert table[:, 0].tolist() == [-1, -1, -1, 2, 1, 0]
    assert table[:, classes[3]].tolist() == [3, 3, 3, 3, 4, 5]
