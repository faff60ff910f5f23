import conllu
import pytest

from tridep.errors import InputError
from tridep.formats import read
from tridep.interop import from_conllu, to_conllu
from tridep.sentence import Sentence

PLAIN = """\
# sent_id = 1
# text = Don't.
1-2\tDon't\t_\t_\t_\t_\t_\t_\t_\tSpaceAfter=No
1\tDo\tdo\tAUX\tVB\tMood=Imp|VerbForm=Fin\t0\troot\t0:root\t_
2\tn't\tnot\tPART\tRB\t_\t1\tadvmod\t2.1:advmod\t_
2.1\tgo\tgo\tVERB\t_\t_\t_\t_\t1:conj\t_
3\t.\t.\tPUNCT\t_\t_\t_\t_\t_\t_

"""
AWKWARD = """\
# a free remark
# note = one
# note = two
# a free remark
1\ta  b\t_\tX\t_\tsg|A=1|A=2\t0\troot\t_\tGloss=a=b
2\t_\t_\tX\t_\t_\t1\tdep\t_\t_|x

"""


def sentence_of(text, tmp_path):
    (tmp_path / "s.conllu").write_text(text)
    return read(tmp_path / "s.conllu")[0]


def test_equals_what_the_conllu_package_reads(tmp_path):
    sentence, [tokens] = sentence_of(PLAIN, tmp_path), conllu.parse(PLAIN)
    assert to_conllu(sentence) == tokens
    assert from_conllu(tokens) == sentence


def test_keeps_what_the_conllu_package_would_drop(tmp_path):
    sentence = sentence_of(AWKWARD, tmp_path)
    assert from_conllu(to_conllu(sentence)) == sentence


def test_a_treebank_comes_back_unchanged(data):
    sentences = read(data / "en_ewt_2.16/dev.conllu")[:300]
    assert [from_conllu(to_conllu(sentence)) for sentence in sentences] == sentences


def test_missing_fields_are_blank():
    tokens = conllu.TokenList([{"upos": "INTJ", "form": "Oh"}, {"form": "no"}])
    assert from_conllu(tokens) == Sentence(["Oh", "no"], upos=["INTJ", "_"])
    with pytest.raises(InputError, match="0 sentences"):
        from_conllu(conllu.TokenList([]))
