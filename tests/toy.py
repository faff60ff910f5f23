"""A small made-up English treebank, model-labelled, for tests that need no real data."""

import random

import numpy as np

from tridep import Sentence
from tridep.sentence import MultiwordToken, spell

NOUNS = "cat dog bird farmer letter garden river teacher window song boat market".split()
VERBS = "chase watch paint follow visit greet carry admire".split()
ADJECTIVES = "old small quiet green happy strange".split()
NAMES = "Anna Omar Mei Paris Lagos".split()
PLACES = "in near behind".split()


class _Builder:
    def __init__(self, rng):
        self.rng, self.rows = rng, []

    def add(self, form, lemma, upos, xpos, feats="_"):
        self.rows.append([form, lemma, upos, xpos, feats, 0, "root"])
        return len(self.rows)

    def attach(self, word, head, label):
        self.rows[word - 1][5:] = head, label

    def noun_phrase(self):
        if self.rng.random() < 0.2:
            name = self.rng.choice(NAMES)
            return self.add(name, name, "PROPN", "NNP", "Number=Sing")
        before = [(self.add("the", "the", "DET", "DT", "Definite=Def"), "det")]
        while self.rng.random() < 0.3:
            adjective = self.rng.choice(ADJECTIVES)
            before.append((self.add(adjective, adjective, "ADJ", "JJ", "Degree=Pos"), "amod"))
        lemma = self.rng.choice(NOUNS)
        if self.rng.random() < 0.4:
            noun = self.add(lemma + "s", lemma, "NOUN", "NNS", "Number=Plur")
        else:
            noun = self.add(lemma, lemma, "NOUN", "NN", "Number=Sing")
        for word, label in before:
            self.attach(word, noun, label)
        return noun

    def modifier(self, preposition, head, label):
        case = self.add(preposition, preposition, "ADP", "IN")
        noun = self.noun_phrase()
        self.attach(case, noun, "case")
        self.attach(noun, head, label)


def sentence(rng):
    """About one in five has a crossing arc, and one in six a multiword token."""
    words = _Builder(rng)
    subject, lemma = words.noun_phrase(), rng.choice(VERBS)
    multiwords = []
    if rng.random() < 0.17:
        auxiliary = words.add("did", "do", "AUX", "VBD", "Tense=Past")
        negation = words.add("n't", "not", "PART", "RB", "Polarity=Neg")
        verb = words.add(lemma, lemma, "VERB", "VB", "VerbForm=Inf")
        words.attach(auxiliary, verb, "aux")
        words.attach(negation, verb, "advmod")
        multiwords = [MultiwordToken(auxiliary, negation, "didn't")]
    else:
        verb = words.add(lemma.removesuffix("e") + "ed", lemma, "VERB", "VBD", "Tense=Past")
    words.attach(subject, verb, "nsubj")
    thing = words.noun_phrase()
    words.attach(thing, verb, "obj")
    if rng.random() < 0.2:
        words.attach(words.add("today", "today", "ADV", "RB"), verb, "advmod")
        words.modifier("of", thing, "nmod")
    elif rng.random() < 0.3:
        words.modifier("of", thing, "nmod")
    while rng.random() < 0.35:
        words.modifier(rng.choice(PLACES), verb, "obl")
    stop = rng.choice("..!")
    words.attach(words.add(stop, stop, "PUNCT", "."), verb, "punct")
    words.rows[0][0] = words.rows[0][0].capitalize()
    result = Sentence(*map(list, zip(*words.rows)), multiword_tokens=multiwords)
    result.misc[-2] = "SpaceAfter=No"
    return result


def treebank(size, seed=0):
    rng = random.Random(seed)
    sentences = [sentence(rng) for _ in range(size)]
    for number, made in enumerate(sentences, 1):
        made.comments = [f"# sent_id = toy-{seed}-{number}", f"# text = {spell(made)}"]
    return sentences


def is_tree(heads):
    """One root, and every word reaches it."""
    heads = list(heads)
    if heads.count(0) != 1 or not all(0 <= head <= len(heads) for head in heads):
        return False
    reached, size = {0}, 0
    while len(reached) > size:
        size = len(reached)
        reached |= {word for word, head in enumerate(heads, 1) if head in reached}
    return size == len(heads) + 1


def write_vectors(path):
    words = sorted({form for sentence in treebank(40) for form in sentence.forms} | {"new york"})
    rows = np.random.default_rng(0).normal(size=(len(words), 12)).round(3)
    lines = [f"{word} {' '.join(map(str, row))} \n" for word, row in zip(words, rows)]
    path.write_text(f"{len(words)} 12\n" + "".join(lines))
    return path
