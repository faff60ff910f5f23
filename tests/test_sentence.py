"""Sentences that a program makes."""

import pickle

import numpy as np
import pytest
import toy

import tridep
from tridep import Sentence, display

USES = {
    "parse": lambda model, s: model.parse([s], keep_heads=True),
    "train": lambda model, s: tridep.train([s]),
    "evaluate": lambda model, s: tridep.evaluate([s], [s]),
    "write": lambda model, s: tridep.write([s], "/dev/null"),
    "text": lambda model, s: display.to_text(s),
    "svg": lambda model, s: display.to_svg(s),
}
BAD_CELLS = [
    *((name, 3) for name in ("forms", "lemmas", "upos", "xpos", "feats", "deprels", "misc")),
    *(("forms", None), ("feats", {"Case": "Nom"}), ("lemmas", b"a"), ("comments", 1)),
    *(("heads", "2"), ("heads", [2])),
]


@pytest.mark.parametrize("use", USES)
@pytest.mark.parametrize("line", [0, 1], ids=["made", "read"])
def test_a_bad_cell_is_bad_input(use, line, model):
    for name, cell in BAD_CELLS:
        (sentence,) = toy.treebank(1)
        getattr(sentence, name)[0], sentence.line = cell, line
        with pytest.raises(tridep.InputError):
            USES[use](model, sentence)
        assert repr(sentence).startswith("Sentence(")


def test_a_column_that_is_no_list_is_bad_input(model):
    for make in (lambda: Sentence(None), lambda: Sentence(["a", "b"], np.array(["a", "b"]))):
        with pytest.raises(tridep.InputError, match="list"):
            make()
    with pytest.raises(tridep.InputError, match="`upos`"):
        model.parse([Sentence(["a"], upos="X")])


def test_a_pickle_without_the_later_fields_opens(model):
    old = pickle.loads(pickle.dumps(Sentence(["a"])))
    del old.extra_columns, old.text_index
    assert model.parse(pickle.loads(pickle.dumps([old])))[0].heads == [0]


def test_made_ids_repeat_none_of_a_list(model):
    given = Sentence(["a"], comments=["# sent_id = 2"])
    parsed = model.parse([["a"] * 500] * 9 + [given])
    assert len({sentence.comment("sent_id") for sentence in parsed}) == 10
    with pytest.warns(tridep.TridepWarning, match="may repeat"):
        model.parse(iter([["a"] * 500] * 9 + [given]))


def test_a_sentence_knows_its_text(model):
    parsed = model.parse(["The cat.\n\nThe dog.", "", "Anna."])
    assert [sentence.text_index for sentence in parsed] == [0, 0, 2]
