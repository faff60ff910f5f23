"""The matcher beside a naive one, which tries every word for every node."""

import random
from itertools import count

import pytest
from trees import tree

import tridep
from tridep import Sentence

TAGS, LABELS, NAMES = ["N", "V"], ["a", "b", "a:x"], "xyz"
# Each description and label as it is written, and what it means.
DESCRIPTIONS = {
    "{}": lambda s, w: True,
    "{upos:N}": lambda s, w: s.upos[w] == "N",
    "!{cpos:N}": lambda s, w: s.upos[w] != "N",
    "{upos!:V;idx:/[1-3]/}": lambda s, w: s.upos[w] != "V" and w < 3,
    "!{upos:V;Tense:Past}": lambda s, w: (s.upos[w], s.feats[w]) != ("V", "Tense=Past"),
    "{morphofeatures:{Tense:/P.*/}}": lambda s, w: s.feats[w] != "_",
    "[{upos:V} | {id:1}]": lambda s, w: s.upos[w] == "V" or w == 0,
    "{$}": lambda s, w: any(arc[:2] == (-1, w) for arc in s.meta["arcs"]),
}
LABEL_SETS = {"": set(LABELS), "a": {"a"}, "a:x": {"a:x"}, "/a|b/": {"a", "b"}}


def random_sentence(draw, enhanced):
    """Its heads may be blank or form a cycle."""
    size = draw.randint(1, 5)
    heads = [draw.choice([None, *range(size + 1), *range(size + 1)]) for _ in range(size)]
    heads[0] = heads[0] or 0
    deprels = draw.choices(LABELS, k=size)
    arcs = [(head - 1, w, deprels[w]) for w, head in enumerate(heads) if head is not None]
    if enhanced:
        arcs = [
            (draw.randrange(-1, size), word, draw.choice(LABELS)) for word in [*range(size)] * 2
        ]
    deps = ["|".join(f"{h + 1}:{label}" for h, d, label in arcs if d == w) for w in range(size)]
    upos, feats = draw.choices(TAGS, k=size), draw.choices(["_", "Tense=Past"], k=size)
    return Sentence(["w"] * size, [], upos, [], feats, heads, deprels, deps, meta={"arcs": arcs})


def is_related(sentence, a, symbol, label, b):
    if "." in symbol:
        return b == a + 1 if symbol == "." else b > a
    arcs = [(h, d, name) if ">" in symbol else (d, h, name) for h, d, name in sentence.meta["arcs"]]
    starts = {a}
    for _ in range(len(sentence) if symbol[1:] else 0):
        starts |= {end for start, end, _ in arcs if start in starts and end >= 0}
    found = any(s in starts and end == b and name in LABEL_SETS[label] for s, end, name in arcs)
    return found and not (symbol[1:] and a == b)


class Patterns:
    """Makes a pattern's text with its meaning: from one assignment to all that extend it."""

    def __init__(self, draw):
        self.draw, self.named, self.unnamed = draw, [], count()

    def node(self, depth, negated):
        text = description = self.draw.choice([*DESCRIPTIONS, "{}", "{}", "{}"])
        key = self.draw.choice([*(self.named if negated else NAMES), None, None])
        if key:
            text += f"={key}"
            self.named.append(key)
        key = key or next(self.unnamed)
        more, rest = self.conditions(depth, negated, self.draw.randint(0, 2) if depth else 0)

        def meaning(sentence, word, bound):
            if not DESCRIPTIONS[description](sentence, word) or bound.get(key, word) != word:
                return []
            return rest(sentence, word, bound | {key: word})

        return f"({text} {more})" if more else text, meaning, key

    def conditions(self, depth, negated, how_many):
        parts = [self.condition(depth - 1, negated) for _ in range(how_many)]

        def meaning(sentence, word, bound):
            found = [bound]
            for _, part in parts:
                found = [after for before in found for after in part(sentence, word, before)]
            return found

        return " ".join(text for text, _ in parts), meaning

    def condition(self, depth, negated):
        prefix = self.draw.choice(["", "", "", "!", "?"])
        make = self.either if depth and self.draw.random() < 0.3 else self.relation
        text, inner = make(depth, negated or prefix == "!")
        return prefix + text, {
            "": inner,
            "!": lambda s, w, bound: [] if inner(s, w, bound) else [bound],
            "?": lambda s, w, bound: inner(s, w, bound) or [bound],
        }[prefix]

    def either(self, depth, negated):
        (left, one), (right, other) = (self.conditions(depth, negated, n) for n in (2, 1))
        return f"[{left} | {right}]", lambda *state: one(*state) + other(*state)

    def relation(self, depth, negated):
        symbol = self.draw.choice([">", "<", ">>", "<<", ".", ".."])
        label = "" if "." in symbol else self.draw.choice(list(LABEL_SETS))
        text, node, _ = self.node(depth, negated)

        def meaning(s, word, bound):
            others = [b for b in range(len(s)) if is_related(s, word, symbol, label, b)]
            return [after for other in others for after in node(s, other, bound)]

        return f"{symbol}{label} {text}", meaning


@pytest.mark.parametrize("enhanced", [False, True])
def test_it_finds_what_a_naive_matcher_finds(enhanced):
    draw, total = random.Random(0), 0
    for _ in range(400):
        pattern, meaning, first = Patterns(draw).node(draw.randint(1, 2), False)
        sentences = [random_sentence(draw, enhanced) for _ in range(5)]
        matches = list(tridep.search(pattern, sentences, enhanced=enhanced))
        for sentence in sentences:
            ways = [way for word in range(len(sentence)) for way in meaning(sentence, word, {})]
            expected = [
                (way[first], *(way.get(name, -1) for name in NAMES))
                for way in map(dict, {frozenset(way.items()) for way in ways})
            ]
            found = [
                (m.word.id - 1, *(m[n].id - 1 if dict(m).get(n) else -1 for n in NAMES))
                for m in matches
                if m.sentence is sentence
            ]
            assert sorted(found) == sorted(expected), (pattern, sentence.meta)
        total += len(matches)
    assert total > 2000


SANG = tree("She/PRON/2/nsubj sang/VERB/0/root and/CCONJ/4/cc danced/VERB/2/conj")


def test_a_match_gives_words():
    (match,) = tridep.search("{upos:VERB}=v >nsubj {}=s ?>obj {}=o", SANG)
    assert dict(match) == {"v": SANG[1], "s": SANG[0], "o": None}
    assert (match.word, match.sentence) == (SANG[1], SANG)
    assert repr(match) == "Match('sang', v='sang', s='She', o=None)"


def test_enhanced_relations_are_made_if_they_are_missing():
    matches = tridep.search("{} >nsubj {lemma:she}", [SANG], enhanced=True)
    assert [match.word.form for match in matches] == ["sang", "danced"]
    assert set(SANG.deps) == {"_"}


def test_the_work_on_a_sentence_is_bounded(monkeypatch):
    monkeypatch.setattr("tridep.searching.matcher.MOST_STEPS", 2000)
    long = Sentence(["a"] * 200, heads=list(range(200)))
    with pytest.warns(tridep.TridepWarning, match="stopped after 2,000 steps"):
        matches = list(tridep.search("{$}" + " .. {}" * 5, [long, SANG]))
    assert sum(match.sentence is SANG for match in matches) == 2**5


def test_the_work_of_a_regex_is_bounded(monkeypatch):
    monkeypatch.setattr("tridep.searching.regexes.MOST_SECONDS", 0.01)
    with pytest.raises(tridep.UsageError, match="takes too long"):
        list(tridep.search(r"{word:/(a|aa)+\1(?<!a)/}", tree("a" * 80 + "/X/0/root")))


def test_what_cannot_be_searched_says_so():
    for wrong in ("She sang.", ["She sang."], None):
        with pytest.raises(tridep.UsageError, match="model.parse"):
            list(tridep.search("{}", wrong))
    with pytest.warns(tridep.TridepWarning, match="no dependencies"):
        assert len(list(tridep.search("{}", Sentence(["a"])))) == 1
    with pytest.raises(tridep.InputError, match="heads"):
        list(tridep.search("{} < {}", Sentence(["a", "b"], heads=[0, "1"])))
