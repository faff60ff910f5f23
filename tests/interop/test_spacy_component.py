import pickle
import tomllib
from importlib.metadata import EntryPoint
from pathlib import Path
from types import SimpleNamespace

import pytest

import tridep
from tridep.sentence import Sentence

spacy = pytest.importorskip("spacy")
TEXT = " The dog  barked.\nIt ran home\n\nWe left. "


@pytest.fixture(scope="module")
def blank():
    """spaCy, with the component registered by the entry point that an install declares."""
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
    EntryPoint("tridep", project["entry-points"]["spacy_factories"]["tridep"], "").load()
    return lambda: spacy.blank("xx")


def pipeline(blank, model):
    nlp = blank()
    nlp.add_pipe("tridep").model = model
    return nlp


def fixed_model(**columns):
    """Ends sentences at full stops, and hangs each word on the first."""

    def parse(batch):
        for forms in batch:
            values = {name: [value] * len(forms) for name, value in columns.items()}
            yield Sentence(forms, **{"heads": [0] + [1] * (len(forms) - 1), **values})

    def split(forms, spaces):
        return [end for end, form in enumerate(forms, 1) if form == "." or end == len(forms)]

    return SimpleNamespace(parse=parse, split=split)


def sentences(doc):
    return [span.text for span in doc.sents]


def test_white_space_hangs_on_a_word_and_a_blank_line_ends_a_sentence(blank):
    doc = pipeline(blank, fixed_model())(TEXT)
    assert sentences(doc) == [" The dog  barked.\n", "It ran home\n\n", "We left."]
    assert [token.head.text for token in doc if token.is_space] == ["The", "dog", ".", "home"]
    assert [token.text for token in doc if token.dep_ == "ROOT"] == ["The", "It", "We"]


def test_given_boundaries_hold(blank):
    nlp = pipeline(blank, fixed_model())
    words, starts = (
        ["a", ".", "b", "c", ".", "d", "\n"],
        [True, None, False, True, None, None, True],
    )
    doc = nlp(spacy.tokens.Doc(nlp.vocab, words, sent_starts=starts))
    assert sentences(doc) == ["a . b", "c .", "d", "\n"]
    assert sentences(nlp(doc)) == ["a . b", "c .", "d", "\n"]


def test_tags_that_are_not_universal_and_a_model_without_heads(blank):
    doc = pipeline(blank, fixed_model(upos="NN", feats="sg|Case=Nom", heads=None))("Oh. No.")
    assert (doc[0].pos_, doc[0].tag_, str(doc[0].morph)) == ("", "NN", "Case=Nom")
    assert sentences(doc) == ["Oh.", "No."] and not doc.has_annotation("DEP")


def test_the_doc_holds_the_models_parse(blank, model):
    docs = list(pipeline(blank, model).pipe([TEXT, "", " \n", "It works."], batch_size=3))
    assert [doc.text for doc in docs] == [TEXT, "", " \n", "It works."]
    for span in [*docs[0].sents, *docs[3].sents]:
        tokens = [token for token in span if not token.is_space]
        [expected] = model.parse([[token.text for token in tokens]])
        for token, word in zip(tokens, expected, strict=True):
            assert token.head == (tokens[word.head - 1] if word.head else token)
            assert token.dep_ == (word.deprel if word.head else "ROOT")
            assert (token.pos_, token.lemma_ or "_") == (word.upos, word.lemma)
            assert set(token.morph) == set(word.feats.split("|")) - {"_"}


def test_any_token_is_parsed(blank, model):
    nlp = pipeline(blank, model)
    odd = ["a" * 20_000, "two\nlines", "a\tb\r\n", "a\0b"]
    docs = list(nlp.pipe(spacy.tokens.Doc(nlp.vocab, ["The", word, "ran"]) for word in odd))
    assert [doc[1].text for doc in docs] == odd and all(d.has_annotation("DEP") for d in docs)
    assert [doc[1].lemma_ for doc in docs[:3]] == odd[:3]


def test_a_doc_that_fails_goes_to_the_error_handler_alone(blank):
    def parse(batch):
        if ["bad"] in batch:
            raise ValueError("bad")
        return fixed_model().parse(batch)

    nlp, failed = pipeline(blank, SimpleNamespace(parse=parse, split=fixed_model().split)), []
    with pytest.raises(ValueError, match="bad"):
        list(nlp.pipe(["one", "bad"]))
    nlp.set_error_handler(lambda name, _, docs, error: failed.append((name, docs[0].text)))
    assert [doc.text for doc in nlp.pipe(["one", "bad", "two"])] == ["one", "two"]
    assert failed == [("tridep", "bad")]


def test_evaluate_gives_spacys_scores(blank):
    nlp = pipeline(blank, fixed_model(upos="NOUN", deprels="obj", lemmas="a", feats="Case=Nom"))
    gold = {"heads": [0, 0, 1, 0], "deps": ["ROOT", "obj", "obj", "nmod"], "lemmas": list("abcd")}
    gold |= {"pos": ["NOUN", "VERB"] * 2, "morphs": ["Case=Nom"] * 4}
    scores = nlp.evaluate([spacy.training.Example.from_dict(nlp.make_doc("a b c d"), gold)])
    expected = {"dep_uas": 0.75, "dep_las": 0.5, "pos_acc": 0.5, "lemma_acc": 0.25, "morph_acc": 1}
    assert {name: scores[name] for name in expected} == expected and scores["sents_f"] == 1


def test_a_saved_pipeline_carries_its_model(blank, model, tmp_path):
    model.save(tmp_path / "m.tridep")
    nlp = blank()
    nlp.add_pipe("tridep", config={"model": str(tmp_path / "m.tridep")})
    nlp.to_disk(tmp_path / "pipeline")
    (tmp_path / "m.tridep").unlink()
    from_bytes = pipeline(blank, None).from_bytes(nlp.to_bytes())
    for copy in (spacy.load(tmp_path / "pipeline"), from_bytes, pickle.loads(pickle.dumps(nlp))):
        assert copy(TEXT).to_json() == nlp(TEXT).to_json()


def test_a_missing_model_is_an_error_only_when_it_is_needed(blank, tmp_path):
    nlp = blank()
    component = nlp.add_pipe("tridep", config={"model": str(tmp_path / "gone.tridep")})
    assert not hasattr(component, "model")  # spaCy asks so, or not, by the order of a set
    with pytest.raises(tridep.ModelError, match="gone.tridep"):
        nlp(TEXT)


def test_noun_chunks_follow_ud_labels(blank):
    nlp = spacy.blank("en")  # whose own rules know no `obj` or `obl`
    nlp.add_pipe("tridep", config={"model": "en-fast"})
    doc = nlp("The old dog  chased a cat in the garden.\n\nShe left.")
    expected = ["The old dog", "a cat", "the garden", "She"]
    assert [chunk.text for chunk in doc.noun_chunks] == expected
    assert [chunk.text for chunk in doc[4:8].noun_chunks] == ["a cat"]
    restored = spacy.tokens.Doc(nlp.vocab).from_bytes(doc.to_bytes())
    assert [chunk.text for chunk in restored.noun_chunks] == expected
