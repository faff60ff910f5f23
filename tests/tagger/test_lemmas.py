"""Lemmas of known and new words, and the lexicon file."""

from collections import Counter
from dataclasses import replace

import pytest
import toy

import tridep
from tridep import Sentence
from tridep.core.batch import Batch
from tridep.core.train.sources import Entry, Sources, read_sources
from tridep.dependency.analyzer import tags_of
from tridep.kernels.columns import column
from tridep.kernels.forms import Forms
from tridep.kernels.text.lemmas import edit
from tridep.tagger.train.lemmatizer import learn_lemmatizer
from tridep.tagger.train.readings import edit_rule
from tridep.tagger.train.tagset import learn_tagset

PAST, PLAIN = "Tense=Past", "VerbForm=Inf"
STEMS = [a + b + c for a in ("b", "st", "gl", "fr") for b in "aiou" for c in "dmnlp"]
# Only a word's other forms tell whether its lemma ends in `e`.
LEMMAS = [stem + "e" * (index % 2) for index, stem in enumerate(STEMS)]
IRREGULAR = {"bought": "buy", "thought": "think", "spoke": "speak", "broke": "break"}


def verb(form, lemma="_", feats=PAST, upos="VERB"):
    return Sentence([form], [lemma], [upos], feats=[feats], heads=[0], deprels=["root"])


VERBS = [
    *(verb(stem + "ed", lemma) for stem, lemma in zip(STEMS, LEMMAS)),
    *(verb(lemma, lemma, PLAIN) for lemma in LEMMAS[:60]),
    *(verb(form, lemma) for form, lemma in IRREGULAR.items() for _ in range(5)),
]


def lemmas(words, treebank=VERBS, sources=None, start=None):
    batch = Batch.spell(column(treebank, "forms"), map(len, treebank))
    tagset, _ = learn_tagset(batch, tags_of(treebank))
    stage = learn_lemmatizer(treebank, tagset, sources or Sources(), start).stage()
    batch = Batch.spell(forms := column(words, "forms"), map(len, words))
    tagset.mark_tags(batch, tags_of(words))
    batch.run(stage)
    return stage.lemmas(Forms(forms)).strings()


@pytest.mark.parametrize(
    "pair",
    ["went go", "Cities city", "BUSH Bush", "tv TV", "mccain McCain", "gesagt sagen", "A1 A1"],
)
def test_a_rule_gives_its_lemma(pair):
    form, lemma = pair.split()
    assert edit(form, edit_rule(form, lemma)) == lemma


@pytest.mark.parametrize("feats", [PAST, PLAIN, "_", "Mood=Imp"])
def test_a_known_word_has_its_lemma_whatever_its_feats_and_case(feats):
    forms = ["bought", "Bought", "BOUGHT", "bou\u00adght"]
    assert lemmas([verb(form, feats=feats) for form in forms]) == ["buy"] * 4


def test_an_irregular_edit_is_not_generalised():
    assert lemmas([verb("smoke"), verb("fought")]) == ["smoke", "fought"]


def test_a_guess_prefers_a_known_lemma():
    treebank = [*VERBS, verb("smile", "smile", PLAIN), verb("trawl", "trawl", PLAIN)]
    assert lemmas([verb("smiled"), verb("trawled")], treebank) == ["smile", "trawl"]


def test_a_guess_prefers_a_word_of_the_raw_text():
    raw = Sources(words=Counter(dict.fromkeys([*LEMMAS, "smile", "trawl"], 5)))
    assert lemmas([verb("smiled"), verb("trawled")], sources=raw) == ["smile", "trawl"]


def test_a_new_form_has_the_lemma_of_one_that_begins_alike():
    treebank = [*VERBS, *(verb(stem + "en", lemma) for stem, lemma in zip(STEMS, LEMMAS))]
    for stem in STEMS[:30]:  # no edit leads to these lemmas
        lemma = "z" + stem[::-1]
        treebank += verb(f"o{stem}ed", lemma), verb(f"o{stem}en", lemma)
    assert lemmas([verb("wenten")], [*treebank, verb("wented", "go")]) == ["go"]


def test_a_prefix_and_an_ending_change_apart():
    treebank = [*VERBS, *(verb("ge" + lemma, lemma, PLAIN) for lemma in LEMMAS[:60])]
    assert lemmas([verb("gesmiled")], [*treebank, verb("smile", "smile", PLAIN)]) == ["smile"]


def test_the_part_after_a_hyphen_has_its_own_lemma():
    assert lemmas([verb("re-bought"), verb("co-spoke")]) == ["re-buy", "co-speak"]


def test_a_letter_that_lemmas_never_have_is_replaced():
    treebank = [*VERBS, *(verb(f"xё{stem}", f"xe{stem}", PLAIN) for stem in STEMS[:20])]
    assert lemmas([verb("prёsk", feats=PLAIN)], treebank) == ["presk"]


def test_numbers_teach_no_letter_and_no_prefix():
    numbers = [verb(f"{n},000", f"{n}000", "_", "NUM") for n in range(10, 60)]
    assert lemmas([verb("1,5", feats="_", upos="NUM")], VERBS + numbers) == ["1,5"]


def test_the_next_word_tells_two_lemmas_of_one_form_apart():
    def clause(form, lemma, following):
        return Sentence([form, following], [lemma, following], ["AUX", "VERB"], heads=[2, 0])

    treebank = [clause("'s", "be", "going")] * 20 + [clause("'s", "have", "got")] * 3
    treebank += [clause("has", "have", "been")] * 10
    found = lemmas([clause("'s", "_", word) for word in ("going", "got", "been")], treebank)
    assert found[::2] == ["be", "have", "have"]


def test_a_dotless_i_teaches_turkish_casing():
    nouns = [verb(word + "lar", word, "_", "NOUN") for word in ("ilaç", "ışık", "kapı", "masa")]
    words = [verb(form, feats="_", upos="NOUN") for form in ("İlaçlar", "KAPILAR", "Irmaklar")]
    treebank = [*nouns, verb("Masalar", "masa", "_", "NOUN"), verb("Kutular", "kutu", "_", "NOUN")]
    assert lemmas(words, treebank) == ["ilaç", "kapı", "ırmak"]


def test_typos_and_words_in_pieces_teach_no_lemma():
    pieces = Sentence(
        ["alma", "@example.org"], ["alma@example.org", "_"], ["VERB", "X"], heads=[0, 1],
        deprels=["root", "goeswith"],
    )  # fmt: skip
    treebank = [*VERBS, pieces, verb("t", "take", "Typo=Yes")]
    assert lemmas([verb("alma"), verb("t")], treebank) == ["alma", "t"]
    tagset, _ = learn_tagset(Batch.spell(["alma", "@"], [2]), tags_of([pieces]))
    assert "example" not in str(learn_lemmatizer(treebank, tagset, Sources()).rules)


def test_the_lexicons_feats_choose_and_the_treebank_wins():
    entries = [
        Entry("wound", "wind", "VERB", PAST),
        Entry("wound", "wound", "VERB", PLAIN),
        Entry("bought", "bought", "VERB"),
    ]
    words = [verb("wound"), verb("Wound", feats=PLAIN), verb("wound", feats="_"), verb("bought")]
    assert lemmas(words, sources=Sources(entries)) == ["wind", "wound", "wind", "buy"]


def test_a_lexicon_file_reaches_the_saved_tagger_and_lemmatizer(tmp_path):
    treebank, path = toy.treebank(60), tmp_path / "words.tsv"
    rows = {row for s in treebank for row in zip(s.forms, s.lemmas, s.upos)}
    rows |= {("geese", "goose", "NOUN")}
    path.write_text("# a comment\n\n" + "".join("\t".join(row) + "\n" for row in sorted(rows)))
    trained = tridep.train(treebank, dev=treebank[:3], preset="fast", lexicon=path)
    trained.save(tmp_path / "model")
    model = tridep.load(tmp_path / "model")
    word = model.parse("Anna painted the geese.")[0][3]
    assert (word.lemma, word.upos) == ("goose", "NOUN") and not model.knows("geese")
    listed = model._pipeline.analyzer.lexicon.encode(["Geese", "boat", "the", "zzz"], [4])["listed"]
    assert listed[0] == listed[1] != listed[2] != listed[3] == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ran\trun\tVERB\nran run VERB\n", "line 2: expected 3 or 4 columns"),
        ("ran\t\tVERB\n", "line 1: a column is empty"),
        ("ran\trun\tVERB\tpast\n", "line 1: 'past' is not FEATS"),
        ("ran\tVERB\trun\n", "line 1: the treebank has no UPOS 'run'"),
        ("# nothing\n", "is empty"),
    ],
)
def test_a_bad_lexicon_is_refused(tmp_path, text, message):
    (tmp_path / "words.tsv").write_text(text)
    with pytest.raises(tridep.InputError, match=f"words.tsv.*{message}"):
        read_sources(tmp_path / "words.tsv", None, None, VERBS)


def test_a_resumed_lemmatizer_knows_the_old_words_and_the_new(model):
    start = model._pipeline.analyzer.lemmatizer
    words = [verb("boats", upos="NOUN"), verb("bought")]
    assert lemmas(words, start=start) == ["boat", "buy"]


def test_a_malformed_guesser_is_refused(model):
    lemmatizer = model._pipeline.analyzer.lemmatizer
    for change in ({"edits": lemmatizer.edits + 999}, {"weights": lemmatizer.weights[:-1]}):
        with pytest.raises(tridep.ModelError):
            replace(lemmatizer, **change)


def test_a_treebank_whose_lemmas_copy_the_forms_case_gives_no_capital():
    words = [f"Word{letter}" for letter in "abcdefghijkl"]
    treebank = [tridep.Sentence([w], lemmas=[w], upos=["NOUN"], heads=[0]) for w in words]
    parsed = tridep.train(treebank, dev=treebank, preset="fast").parse([["worda", "Wordb"]])
    assert parsed[0].lemmas == ["worda", "Wordb"]
