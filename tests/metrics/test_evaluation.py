import io
import itertools
import json
import random
from types import SimpleNamespace

import pytest
from udtools import udeval

from tridep.errors import InputError, UsageError
from tridep.formats.brackets import read_brackets
from tridep.metrics import evaluate, paired_p_value
from tridep.sentence import MultiwordToken, Sentence

OFFICIAL = {"uas": "UAS", "las": "LAS", "upos": "UPOS", "xpos": "XPOS", "feats": "UFeats"}
OFFICIAL |= {"lemmas": "Lemmas", "words": "Words", "tokens": "Tokens", "sentences": "Sentences"}
FEATS = ["_", "Case=Nom", "Case=Nom|Typo=Yes", "Case=Nom|Number=Sing", "Number=Sing|Case=Nom"]


def cut(items, rng, chance):
    cuts = [0, *(i for i in range(1, len(items)) if rng.random() < chance), len(items)]
    return [items[start:end] for start, end in itertools.pairwise(cuts)]


def random_corpus(text, shape, rng):
    """`shape` draws the tokens and sentences, and `rng` everything else."""
    corpus = []
    for tokens in cut(cut(text, shape, 0.6), shape, 0.3):
        forms, multiword = [], []
        for token in tokens:
            if shape.random() < 0.25:
                words = shape.choices(["a", "A", "b", "ab", "a b"], k=shape.randint(2, 3))
                multiword.append(MultiwordToken(len(forms) + 1, len(forms) + len(words), token))
                forms += words
            else:
                forms.append(shape.choice(["", "", " ", "\xa0"]).join(token))
        values = [["_", "a", "b"], "NV", "nv", FEATS]
        columns = [rng.choices(choices, k=len(forms)) for choices in values]
        heads = [i and rng.randint(max(1, i - 1), i) for i in range(len(forms))]
        labels = rng.choices(["obl", "obl:tmod", "obj"], k=len(forms))
        corpus.append(Sentence(forms, *columns, heads, labels, multiword_tokens=multiword))
    return corpus


def official(corpus):
    lines = []
    for sentence in corpus:
        for w in sentence:
            for token in sentence.multiword_tokens:
                if token.first == w.id:
                    lines.append(f"{token.first}-{token.last}\t{token.form}" + "\t_" * 8)
            row = [w.id, w.form, w.lemma, w.upos, w.xpos, w.feats, w.head, w.deprel, "_", "_"]
            lines.append("\t".join(map(str, row)))
        lines.append("")
    return udeval.load_conllu(io.StringIO("\n".join(lines) + "\n"), "", {})


@pytest.mark.parametrize("same_tokens", [True, False])
def test_equals_the_official_scorer(same_tokens):
    for seed in range(100):
        rng = random.Random(seed)
        text = "".join(rng.choices("aAb", k=rng.randint(1, 60)))
        gold = random_corpus(text, random.Random(seed), rng)
        system = random_corpus(text, random.Random(seed) if same_tokens else rng, rng)
        expected = udeval.evaluate(official(gold), official(system))
        scores = evaluate(gold, system).as_dict()
        for ours, theirs in OFFICIAL.items():
            assert scores[ours] == 100 * expected[theirs].f1, (seed, ours)


def parse(heads, labels="", text="We left today !"):
    return Sentence(text.split(), heads=heads, deprels=labels.split())


GOLD = parse([2, 0, 2, 2], "nsubj root obl:tmod punct")
NEAR = parse([2, 0, 2, 3], "nsubj root obl punct")
FAR = parse([0, 1, 2, 2], "root obj obj punct")


def test_scores_worked_by_hand():
    scores = evaluate([GOLD] * 2, [NEAR, FAR])
    assert (scores.uas, scores.las, scores.whole_las) == (62.5, 50, 37.5)
    assert (scores.label_accuracy, scores.whole_label_accuracy) == (62.5, 50)
    assert (scores.root_accuracy, scores.complete_match) == (50, 0)
    assert "62.50" in str(scores) and "UPOS" not in str(scores)


def test_without_punctuation():
    scores = evaluate([GOLD], [NEAR], punct=False)
    assert scores.las == scores.complete_match == scores.labelled_complete_match == 100


def test_blank_gold_heads_and_labels_are_not_scored():
    scores = evaluate([parse([None, None, 2, 2], "_ _ _ punct"), parse([None] * 4)], [FAR, FAR])
    assert scores.uas == scores.las == scores.complete_match == 100


def test_a_blank_system_head_is_wrong():
    assert evaluate([GOLD], [parse([2, None, None, None])]).uas == 25


def test_breakdowns():
    by_label = evaluate([GOLD] * 2, [NEAR, FAR], by="label").as_dict()["breakdown"]
    assert list(by_label) == ["nsubj", "obj", "obl", "punct", "root"]
    assert list(by_label["obl"].values()) == pytest.approx([100, 50, 200 / 3, 2, 1])
    by_length = evaluate([GOLD], [NEAR], by="length").breakdown
    assert (by_length["1"].precision, by_length["1"].recall) == pytest.approx((200 / 3, 100))
    assert (by_length["root"].f1, by_length["2"].recall, by_length["7+"].gold) == (100, 0, 0)


def test_against_tests_las_or_else_uas():
    mislabelled = parse(GOLD.heads, "a b c d")
    scores = evaluate([GOLD] * 20, [GOLD] * 20, against=[mislabelled] * 20, by="label")
    assert scores.p_value < 0.001 and "p-value of LAS" in str(scores)
    assert json.loads(json.dumps(scores.as_dict()))["against"]["las"] == 0
    unlabelled = [parse(GOLD.heads)] * 20
    assert evaluate(unlabelled, [GOLD] * 20, against=[mislabelled] * 20).p_value == 1
    assert evaluate(unlabelled, [GOLD] * 20, against=[FAR] * 20).p_value < 0.001


def test_against_a_system_with_other_sentences():
    split = [parse([2, 0], "nsubj root", "We left"), parse([0], "root", "today!")]
    assert evaluate([GOLD] * 20, [GOLD] * 20, against=split * 20).p_value < 0.001


def test_p_value_is_near_that_of_all_swaps():
    first, second = [5, 3, 4, 4, 6, 2, 7, 5], [3, 3, 5, 1, 4, 2, 4, 6]
    gaps = [a - b for a, b in zip(first, second)]
    sums = [abs(sum(swap)) for swap in itertools.product(*[(gap, -gap) for gap in gaps])]
    exact = sum(total >= abs(sum(gaps)) for total in sums) / len(sums)
    assert paired_p_value(first, second) == pytest.approx(exact, abs=0.015)
    assert paired_p_value(first, second) == paired_p_value(second, first)


def test_the_same_words_match_without_their_multiword_tokens():
    gold = parse([3, 3, 0], text="de o mar")
    gold.multiword_tokens.append(MultiwordToken(1, 2, "do"))
    assert evaluate([gold], [parse([3, 3, 0], text="de o mar")]).uas == 100


def test_faults_name_their_line():
    gold = [Sentence(["We", "left"], source="gold", line=3)]
    with pytest.raises(InputError, match="out, line 8: .* 'lost', but gold, line 4: .* 'left'"):
        evaluate(gold, [Sentence(["We", "lost"], source="out", line=7)])
    with pytest.raises(InputError, match="out, line 7: the system text ends"):
        evaluate(gold, [Sentence(["We"], source="out", line=7)])
    with pytest.raises(InputError, match="out, line 8: HEAD is 3"):
        evaluate(gold, [Sentence(["We", "left"], heads=[0, 3], source="out", line=7)])
    with pytest.raises(InputError, match="no sentences"):
        evaluate([], gold)


def test_bad_usage():
    with pytest.raises(UsageError, match="label, length, confusion"):
        evaluate([GOLD], [GOLD], by="tag")
    with pytest.raises(UsageError, match="tridep.read"):
        evaluate("gold.conllu", [GOLD])


def test_brackets_get_bracket_scores():
    gold = list(read_brackets(["(S (NP (D A) (N dog)) (V ran))"] * 20, "gold"))
    poor = list(read_brackets(["(S (D A) (NP (V dog) (V ran)))"] * 20, "poor"))
    model = SimpleNamespace(knows=lambda form: form != "dog")
    scores = evaluate(gold, gold, against=poor, model=model)
    assert (scores.f1, scores.against.f1, scores.against.unknown_tags) == (100, 50, 0)
    assert scores.as_dict()["p_value"] < 0.001 and "+50.00" in str(scores)
    assert "unknown" not in str(evaluate(gold, poor))
    with pytest.raises(InputError, match="poor, line 1: .*head-rules"):
        evaluate([parse([2, 3, 0], text="A dog ran")] * 20, poor)
