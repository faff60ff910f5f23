"""CoNLL-U Plus and CoNLL-2009."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.errors import InputError
from tridep.formats import read, write
from tridep.formats.conll import read_conll
from tridep.formats.layouts import STANDARD
from tridep.sentence import Sentence

pytestmark = pytest.mark.filterwarnings("error")

NAMES = [*STANDARD, "NER", "PARSEME:MWE"]
ROWS = [
    "1 # hash SYM NN A=b 2 nsubj 2:nsubj x=y B-X *".split(),
    "2 barks bark VERB VBZ C=d 0 root 0:root z O 1:VID".split(),
]
PLAIN = "1\tHi" + "\t_" * 8 + "\n\n"
CUPT = f"""\
# global.columns = {" ".join(STANDARD)} PARSEME:MWE
# sent_id = 1
1-2\tdon't\t_\t_\t_\t_\t_\t_\t_\t_\trange
1\tdo\t_\t_\t_\t_\t0\troot\t_\t_\t1:VID
2\tn't\t_\t_\t_\t_\t1\tadvmod\t_\t_\t1
2.1\tgo\t_\t_\t_\t_\t_\t_\t1:conj\t_\tnode

1\tHi\t_\t_\t_\t_\t0\troot\t_\t_\t*

"""


def parse(text):
    return list(read_conll([text], "f"))


@given(st.lists(st.sampled_from(NAMES), unique=True, min_size=2))
def test_any_order_and_subset_of_columns(names):
    rows = "".join("\t".join(row[NAMES.index(name)] for name in names) + "\n" for row in ROWS)
    columns = [
        [row[i] if name in names else "_" for row in ROWS] for i, name in enumerate(STANDARD)
    ]
    columns[6] = [2, 0] if "HEAD" in names else []
    extras = {
        name: {row[0]: row[NAMES.index(name)] for row in ROWS}
        for name in names
        if name in NAMES[10:]
    }
    expected = Sentence(*columns[1:], extra_columns=extras or None)
    assert parse(f"# global.columns = {' '.join(names)}\n{rows}\n{rows}\n") == [expected] * 2


def test_extra_columns_come_back_on_every_kind_of_row(tmp_path):
    write(parse(CUPT), tmp_path / "a.json")
    write(read(tmp_path / "a.json"), tmp_path / "a.cupt")
    assert (tmp_path / "a.cupt").read_text() == CUPT


def test_joined_files_keep_their_own_columns(tmp_path):
    usual = f"# global.columns = {' '.join(STANDARD)}\n{PLAIN}"
    for text in (usual + PLAIN, PLAIN + CUPT + usual + PLAIN):
        write(parse(text), tmp_path / "out")
        assert (tmp_path / "out").read_text() == text


@pytest.mark.parametrize("columns", [{"A B": {}}, {"FORM": {}}, {"A": {"1": "\t"}}, {"A": [1]}])
def test_extra_columns_that_could_not_be_read_again_are_refused(columns, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write([Sentence(["a"], extra_columns=columns)], tmp_path / "out")


def test_conll_2009(tmp_path):
    text = """\
1 Dogs dog dogs NNS NN _ x=y 2 0 SBJ OBJ _ _ A0
2 bark bark bar VBP VB a=b _ 0 1 ROOT OBJ Y bark.01 _

1 Hi _ hi _ UH _ c=d _ 0 _ ROOT _ _
"""
    (tmp_path / "a.txt").write_text(text.replace(" ", "\t"))
    gold = {"xpos": ["NNS", "VBP"], "feats": ["_", "a=b"], "misc": ["Apred1=A0", "Pred=bark.01"]}
    assert read(tmp_path / "a.txt") == [
        Sentence(["Dogs", "bark"], ["dog", "bark"], heads=[2, 0], deprels=["SBJ", "ROOT"], **gold),
        Sentence(["Hi"], ["hi"], xpos=["UH"], feats=["c=d"], heads=[0], deprels=["ROOT"]),
    ]
