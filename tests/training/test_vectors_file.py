import pytest

import tridep
from tridep.errors import collecting_warnings
from tridep.nn.train.vectors_file import read_vectors


@pytest.fixture
def read(tmp_path):
    def read(data, encoding=None):
        (tmp_path / "words.vec").write_bytes(data)
        with collecting_warnings() as warnings:
            words, rows = read_vectors(tmp_path / "words.vec", encoding)
        return dict(zip(words, rows.tolist())), warnings

    return read


@pytest.mark.parametrize("start", [b"", b"\n", b"\r\n \n2 2\n"])
def test_blank_lines_are_nothing(read, start):
    assert read(start + b"a 1 2\n\nnew york 3 4 \n") == ({"a": [1, 2], "new york": [3, 4]}, [])


@pytest.mark.parametrize("character", ["é", "語", "😀"])
def test_a_word_cut_in_the_middle_of_a_character_is_skipped(read, character):
    whole = f"x{character}".encode()
    for size in range(2, len(whole)):
        data = b"2 2\n%b -1 2\n%b 3 4" % (whole[:size], whole)
        assert read(data) == ({f"x{character}": [3, 4]}, [])


def test_a_legacy_encoding_cuts_nothing(read):
    assert read(b"caf\xe9 1 2\n", "latin-1") == ({"café": [1, 2]}, [])


def test_fewer_rows_than_the_header_says_get_a_warning(read):
    vectors, [warning] = read(b"2000 2\na 1 2\nb 3 4\n")
    assert len(vectors) == 2 and "line 3" in warning and "2,000" in warning


@pytest.mark.parametrize("row", [b"of 2 1 4 5", b"of 2 1 -4e-3", b"of 2", b"of\t2\t1\t4"])
def test_a_ragged_row_is_refused(read, row):
    with pytest.raises(tridep.InputError, match="line 2: expected a word and 2 numbers"):
        read(b"the 1 2\n" + row)


def test_a_tab_ends_a_word_that_ends_in_a_number(read):
    assert list(read(b"the\t1 2\nroute 66\t3 4\n")[0]) == ["the", "route 66"]
