import pytest
import toy

import tridep
from tridep.core.lexicon_file import Entry, read_entries
from tridep.core.train.lexicon import read_lexicon
from tridep.errors import collecting_warnings

TREEBANK = toy.treebank(60)
WORDS = sorted({row for s in TREEBANK for row in zip(s.forms, s.lemmas, s.upos)})
GEESE = Entry("geese", "goose", "NOUN", "Number=Plur")


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "words.tsv").write_text(text)
        with collecting_warnings() as warnings:
            return read_lexicon(tmp_path / "words.tsv", None, TREEBANK), warnings

    return read


def tabbed(rows):
    return "".join("\t".join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        "FORM\tLEMMA\tUPOS\tFEATS\ngeese\tgoose\tNOUN\tNumber=Plur\n",
        "# title\t\n\t\t\n# Word form\tLemma\tPOS\tFeatures\ngeese\tgoose\tNOUN\tNumber=Plur\t\n",
        "Word\tLemma\tWortart\tMerkmale\ngeese\tgoose\tNOUN\tNumber=Plur\n",
        "lemma\tcount\tfeats\tform\tupos\ngoose\t7\tNumber=Plur\tgeese\tNOUN\n",
        '"FORM"\t"LEMMA"\t"UPOS"\t"FEATS"\r\n"geese"\t"goose"\t"NOUN"\t"Number=Plur"\r\n',
    ],
)
def test_a_header_or_quotes_change_nothing(read, text):
    assert read(text) == ([GEESE], [])


def test_words_that_look_like_a_header_or_quoting_are_words(read):
    entries, _ = read('word\tword\tNOUN\n"\t"\tPUNCT\n""""\t""""\tPUNCT\t""\n"1,0"\t"1,0"\tNOUN\n')
    assert [entry.form for entry in entries] == ["word", '"', '"', "1,0"]


def test_forms_may_stand_alone_if_asked(tmp_path):
    (tmp_path / "terms").write_text("New York\ngeese\tgoose\tNOUN\tNumber=Plur\n")
    entries = read_entries(tmp_path / "terms", None, bare_forms=True)
    assert list(entries) == [(1, Entry("New York")), (2, GEESE)]
    with pytest.raises(tridep.InputError, match="line 1: expected 3 or 4"):
        list(read_entries(tmp_path / "terms", None))


@pytest.mark.parametrize(
    "rows", [WORDS, [("cats", "cat", "NOUN")], [("tables", "table", "NOUN")]], ids=len
)
def test_swapped_columns_get_one_warning(read, rows):
    assert read(tabbed(rows))[1] == []
    [warning] = read(tabbed((lemma, form, upos) for form, lemma, upos in rows))[1]
    assert "words.tsv, line " in warning and "swapped" in warning


def test_tags_that_the_treebank_contradicts_get_a_warning(read):
    [warning] = read(tabbed((form, form, "ADV") for form, _, _ in WORDS))[1]
    assert "the UPOS ADV" in warning
    assert read("cat\tcat\tVERB\n")[1] == []
