"""Round trips and fuzzing. TRIDEP_FUZZ multiplies the number of damaged files."""

import os
import random
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tridep.errors import InputError
from tridep.formats import read, stream, text, write
from tridep.formats.conll import read_conll
from tridep.formats.faults import tree_faults
from tridep.formats.reading import INPUTS, stream_treebank
from tridep.formats.skipping import sound_trees
from tridep.formats.writing import formatter
from tridep.metrics.census import Census
from tridep.sentence import EmptyNode, MultiwordToken, Sentence

CASES = Path(__file__).with_name("cases")
SPLINTERS = [
    *(bytes([byte]) for byte in b'\t\n\r "#()_-.019{}[]:,\\\0\xff\xc3'),
    *(b"\n\n", b"1-2\t", b"\xef\xbb\xbf", b"9" * 30, b"null", b"\\ud800", b"\t" * 20),
]

ALPHABET = "_#\"' ,-1=|({\\aé学😀\u2028\x85\x0b\x01\xa0\ufeff"
cells = (
    st.lists(st.sampled_from(ALPHABET), min_size=1, max_size=20)
    .map("".join)
    .filter(lambda cell: cell == cell.strip(" ") and not cell[0] == cell[-1] == '"')
)


@st.composite
def sentences(draw):
    size = draw(st.integers(1, 3))
    column = st.lists(st.just("_") | cells, min_size=size, max_size=size)
    heads = draw(st.lists(st.none() | st.integers(0, 999), min_size=size, max_size=size))
    sentence = Sentence(draw(column), draw(column), heads=heads, misc=draw(column))
    sentence.comments = ["#" + cell for cell in draw(st.lists(cells, max_size=2))]
    if size > 1 and draw(st.booleans()):
        sentence.multiword_tokens = [MultiwordToken(size - 1, size, draw(cells))]
    if draw(st.booleans()):
        after = draw(st.integers(0, size))
        sentence.empty_nodes = [EmptyNode(after, f"{after}.1" + "\t_" * 9)]
    return sentence


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@given(originals=st.lists(sentences(), max_size=2))
def test_round_trips(originals, folder):
    for format in ("conllu", "json"):
        write(originals, folder / "file", format=format)
        assert read(folder / "file") == originals
    # A space on the blank line keeps the compiled scanner out.
    by_lines = "".join(formatter("conllu")(s).decode()[:-1] + " \n" for s in originals)
    assert list(read_conll([by_lines or "\n"], "")) == originals


@given(st.text("ab. \r\n\xa0", max_size=60), st.integers(1, 9))
def test_text_loses_nothing_however_it_arrives(content, size):
    blocks = [content[i : i + size] for i in range(0, len(content), size)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text, "PASSAGE_CHARACTERS", 12)
        paragraphs = list(text.read_text(blocks))
        assert paragraphs == list(text.passages(content))
    assert all(0 < len(paragraph.text) <= 12 for paragraph in paragraphs)
    for found in (paragraphs, list(text.read_lines(blocks, ""))):
        assert all(content.startswith(passage.text, passage.offset) for passage in found)
        assert "".join("".join(p.text for p in found).split()) == "".join(content.split())


def damage(content, chance):
    content = bytearray(content)
    for _ in range(chance.randint(1, 4)):
        start = chance.randint(0, len(content))
        copied = content[chance.randint(0, len(content)) :][: chance.randint(0, 60)]
        replacement = chance.choice([b"", copied, *chance.sample(SPLINTERS, 3)])
        content[start : start + chance.choice([0, 1, 1, 2, 30])] = replacement
    return content


@pytest.mark.filterwarnings("ignore::tridep.errors.TridepWarning")
def test_a_damaged_file_is_read_or_refused(tmp_path):
    seeds = [path.read_bytes()[:600] for path in sorted(CASES.glob("*.*"))]
    for name in ("multiword_tokens.conllu", "empty_nodes.conllu", "traces.mrg"):
        seeds.append(b"".join(map(formatter("json"), read(CASES / name))))
    seeds += [
        b"# global.columns = FORM NER ID HEAD\n# text = a b\na\tO\t1\t0\nb\tO\t2\t1\n\n" * 2,
        b"1\ta\ta\ta\tN\tN\t_\t_\t0\t0\tROOT\tROOT\tY\ta.01\tA0\n\n" * 2,
    ]
    chance, path, outcomes = random.Random(0), tmp_path / "file", set()
    for _ in range(500 * int(os.environ.get("TRIDEP_FUZZ", 1))):
        path.write_bytes(damage(chance.choice(seeds), chance))
        try:
            for sentence in stream_treebank(path, on_fault=str):
                list(tree_faults(sentence))
                Census().add(sentence)
            assert not any(any(tree_faults(s)) for s in sound_trees(path, None))
            items = list(stream(path, input=chance.choice(("auto",) * 8 + INPUTS)))
        except InputError as error:
            assert str(error).startswith(f"{path}, line ") and "\n" not in str(error)
            outcomes.add("refused")
            continue
        for sentence in (item for item in items if isinstance(item, Sentence)):
            (copy,) = read_conll([formatter("conllu")(sentence).decode()], "")
            assert (len(copy), copy.heads) == (len(sentence), sentence.heads)
            outcomes.add("read")
    assert outcomes == {"read", "refused"}


@given(st.text("a. \t\n\xa0\u200b\u2028é", max_size=8))
def test_a_short_string_has_the_passages_that_a_file_of_it_has(content):
    assert list(text.passages(content)) == list(text.read_text([content] if content else []))
