"""A user's terms."""

import pickle

import pytest

import tridep

TERMS = (
    "# mine\nIL-2\nNF-kB\tNF-kB\tPROPN\nscikit-learn\nSuppl.\nNew York\tNew York\tPROPN\n"
    "New York Times\nexample\ndidn't\nmice\tmus\t_\n12\n北京\n"
)


@pytest.fixture(scope="module")
def saved(model, tmp_path_factory):
    folder = tmp_path_factory.mktemp("terms")
    model.save(folder / "model")
    (folder / "terms.tsv").write_text(TERMS, "utf-8")
    return folder / "model", folder / "terms.tsv"


@pytest.fixture(scope="module")
def termed(saved):
    return tridep.load(saved[0], terms=saved[1])


@pytest.mark.parametrize(
    "tokens",
    [
        "Scikit-learn|painted|IL-2|near|New York|.",
        "Anna|greeted|the|New York Times|in|Suppl.|Table|today|.",
        "Anna|didn't|paint|example.org/example|or|12.5|examples|.",
    ],
)
def test_the_longest_term_stays_one_word_and_cuts_no_other(termed, tokens):
    text = tokens.replace("|.", ".").replace("|", " ").replace("w Y", "w\n  Y")
    assert [sentence.forms for sentence in termed.parse(text)] == [tokens.split("|")]


def test_a_term_is_cut_from_what_clings_to_it(termed):
    forms = termed.parse("Anna painted New York's IL\u20112-boat in 在北京市.")[0].forms
    assert {"New York", "IL\u20112", "北京"} <= set(forms)


def test_a_term_gets_what_its_line_gives_unless_the_input_has_it(termed):
    forms = ["NF-kB", "painted", "New\xa0York", "mice"]
    (found,) = termed.parse([forms])
    assert found.lemmas == ["NF-kB", "paint", "New York", "mus"]
    assert found.upos[0] == found.upos[2] == "PROPN"
    given = tridep.Sentence(forms, ["own", "_", "_", "_"], ["NOUN", "_", "_", "_"])
    (found,) = termed.parse(given)
    assert (found.lemmas[0], found.upos[0], found.upos[2]) == ("own", "NOUN", "PROPN")


def test_terms_survive_pickling_and_stay_out_of_the_file(termed, saved, tmp_path):
    assert "New York" in pickle.loads(pickle.dumps(termed)).parse("Anna left New York.")[0].forms
    termed.save(tmp_path / "again")
    assert (tmp_path / "again").read_bytes() == saved[0].read_bytes()


def test_an_unknown_upos_is_refused_and_feats_get_a_warning(saved, tmp_path):
    (path := tmp_path / "terms.tsv").write_text("IL-2\nNF-kB\tNF-kB\tNNP\n")
    with pytest.raises(tridep.InputError, match=r"terms.tsv, line 2: .* no UPOS 'NNP'.*PROPN"):
        tridep.load(saved[0], terms=path)
    path.write_text("mice\tmouse\tNOUN\tNumber=Plur\n")
    with pytest.warns(tridep.TridepWarning, match="line 1: .*FEATS"):
        tridep.load(saved[0], terms=path)
