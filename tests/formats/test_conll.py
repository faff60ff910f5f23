import csv
import io
from pathlib import Path

import conllu
import pytest

from tridep import limits
from tridep.errors import InputError, TridepWarning
from tridep.formats import read, write
from tridep.formats.conll import read_conll
from tridep.sentence import Sentence

pytestmark = pytest.mark.filterwarnings("error")

CASES = Path(__file__).with_name("cases")
CLEAN = (CASES / "clean.conllu").read_text("utf-8")
RICH = """\
# sent_id = a
# text = "Vamos al río", 1,5
1\t"\t"\tPUNCT\t_\t_\t2\tpunct\t_\tSpaceAfter=No
2\tVamos\tir\tVERB\tv\tMood=Imp|Number=Plur|Person=1\t0\troot\t0:root\t_
3-4\tal\t_\t_\t_\tTypo=Yes\t_\t_\t_\tx
3\ta\ta\tADP\t_\t_\t5\tcase\t_\t_
4\tel\tel\tDET\t_\t_\t_\t_\t_\t_
5\t1,5\t_\tNUM\t_\t_\t2\tobl\t_\t_

# sent_id = b
0.1\tgo\t_\t_\t_\t_\t_\t_\t_\t_
1-2\tdon't\t_\t_\t_\t_\t_\t_\t_\t_
1\tdo\t_\t_\t_\t_\t0\troot\t_\t_
2\tn't\t_\t_\t_\t_\t1\tadvmod\t_\t_
2.1\tgo\t_\t_\t_\t_\t_\t_\t1:conj\t_

"""


def parse(text):
    return list(read_conll([text], "f"))


def row(identifier, form="a", head="0"):
    return f"{identifier}\t{form}\t_\tX\t_\t_\t{head}\tdep\t_\t_\n"


def spreadsheet(text, pad, **options):
    rows = [line.split("\t") for line in text.split("\n")[:-1]]
    rows = [(row + [""] * pad)[: max(pad, len(row))] if any(row) or pad else [] for row in rows]
    file = io.StringIO()
    csv.writer(file, delimiter="\t", **options).writerows(rows)
    return file.getvalue()


def test_every_kind_of_line_comes_back(tmp_path):
    write(parse(RICH), tmp_path / "out")
    assert (tmp_path / "out").read_bytes() == RICH.encode()
    assert [(len(s), s.line) for s in parse(RICH)] == [(5, 3), (2, 13)]


@pytest.mark.parametrize("name", ["pt_bosque/dev.conllu", "da_ddt/test.conll"])
def test_real_treebanks_come_back(name, data, tmp_path):
    copy = tmp_path / Path(name).name
    write(read(data / name), copy)
    assert copy.read_bytes() == (data / name).read_bytes()


def test_columns_equal_the_conllu_package():
    for ours, theirs in zip(parse(RICH), conllu.parse(RICH), strict=True):
        words = theirs.filter(id=lambda i: isinstance(i, int))
        assert [(w.form, w.lemma, w.head) for w in ours] == [
            (w["form"], w["lemma"], w["head"]) for w in words
        ]


@pytest.mark.parametrize("clean", [CLEAN, RICH], ids=["clean", "rich"])
@pytest.mark.parametrize(
    "change",
    [
        lambda t: t.replace("\n", "\r"),
        lambda t: t.replace("\n", "\r\n"),
        lambda t: t.replace("\n\n", "\n"),
        lambda t: t.replace("\n\n", "\n\n \n\xa0\n"),
        lambda t: t.replace("\n\n", "\n\n\ufeff"),
        lambda t: t.replace("= a\n", "= a\n\n"),
        lambda t: t.replace("_\n", "_  \n"),
        lambda t: t.rstrip(),
        lambda t: t + "\x1a",
    ],
)
def test_read_in_silence(clean, change):
    assert parse(change(clean)) == parse(clean)


@pytest.mark.parametrize("clean", [CLEAN, RICH], ids=["clean", "rich"])
@pytest.mark.parametrize(
    "change",
    [
        lambda t: "2024 export\nby hand\n" + t,
        lambda t: "ID\tFORM\tLEMMA\tUPOS\tXPOS\tFEATS\tHEAD\tDEPREL\tDEPS\tMISC\n" + t,
        lambda t: t.replace("\t", " "),
        lambda t: t.replace("\n", "\r\r\n"),
        lambda t: t.replace("\n3", "\n \n3"),
        lambda t: t.replace("\t", " \t"),
        lambda t: t.replace("\t_\t", "    _\t"),
        lambda t: t.replace("\t_", "\t"),
        lambda t: t.replace("\n", "\t\t\n"),
        lambda t: spreadsheet(t, 12),
        lambda t: spreadsheet(t, 0, quoting=csv.QUOTE_ALL),
        lambda t: spreadsheet(t, 12, quoting=csv.QUOTE_ALL),
    ],
)
def test_read_with_one_warning(clean, change):
    with pytest.warns(TridepWarning, match=r"f, line \d") as caught:
        sentences = parse(change(clean))
    assert len(caught) == 1
    assert sentences == parse(clean)


@pytest.mark.parametrize("form", ['"Hello"', '""', '"', "#", "a b"])
def test_quotes_that_may_be_the_word_stay(form):
    assert parse(row(1, form))[0].forms == [form]


def test_a_text_comment_shows_that_quotes_are_real():
    assert parse('# text = """"\n' + row(1, '""""'))[0].forms == ['""""']


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (row(1) + row(3), 2, "ID is 3"),
        (row(1) + "\n" + row(3), 3, "ID is 3"),
        (row(1) + row(1), 2, "ID is 1 again"),
        (row(1) + row(2) + row(2), 3, "ID is 2 again"),
        ("# sent_id = a\n" + row(1) + row(2) + row(1), 4, "ID is 1 again"),
        ("# sent_id = a\n\n# sent_id = b\n" + row(1), 1, "no words"),
        ("# sent_id = a\n# text =\n\n" + row(1), 1, "no words"),
        (row(1) + "\n# sent_id = b\n", 3, "no words"),
        (row("0.1"), 1, "no words"),
        (row(1, "a b").replace("_\tX", "a X"), 1, r"space in 'a X' \(column 3\) or 'a b'"),
        ("# global.columns = ID FORM FORM\n1\ta\tb\n", 1, "each column once"),
        ("# global.columns = ID FORM\n" + row(1), 2, "10 columns, not 2"),
        (row(1) + row("03-Feb"), 2, "03-Feb"),
        (row("x") + row(2), 1, "ID is 'x'"),
        (row(1, head="two"), 1, "HEAD is 'two'"),
        (row(1, head="9" * 30), 1, "HEAD"),
        (row(1, form=""), 1, "FORM is empty"),
        (row("1-3") + row(1) + row(2) + "\n", 1, "range"),
        (row(1) + row("1-1") + row(1), 2, "range"),
        (row(1) + row("3.1"), 2, "empty node"),
        (row(1)[:-3] + "\n" + row(2), 1, "9 columns"),
        (row(1, "two words")[:-3], 1, "9 columns"),
        (row(1)[:-1] + "\tmore\n", 1, "11 columns"),
        (row(1) + "\nstray words\n" + row(1), 3, "1 column"),
        (row(1).replace("\t", ";"), 1, "semicolons"),
        ("only a title\n", 1, "no CoNLL"),
        (row(1, "a" * (limits.WORD_CHARACTERS + 1)) + "\n", 1, "limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_refusals_name_line_and_cause(text, line, cause):
    with pytest.raises(InputError, match=f"^f, line {line}: .*{cause}"):
        parse(text)


def test_reading_goes_on_after_each_fault():
    text = row(1) + "2\tb\n" + row(3, head="x") + "\n" + row(1) + row(5) + row(6) + "\n" + CLEAN
    faults = []
    sentences = list(read_conll([text], "f", faults.append))
    assert [fault.split(":")[0] for fault in faults] == ["f, line 2", "f, line 3", "f, line 6"]
    assert list(map(len, sentences)) == [3, 5, 3]


@pytest.mark.parametrize("size", [1, 7, 100])
def test_blocks_may_end_anywhere(size):
    text = (RICH + CLEAN).replace("\n", "\r\n")
    blocks = [text[i : i + size] for i in range(0, len(text), size)]
    sentences = list(read_conll(blocks, "f"))
    assert sentences == parse(text)
    assert [s.line for s in sentences] == [3, 13, 17, 23]


def test_a_sentence_past_the_scanners_room_is_read():
    assert len(parse("".join(map(row, range(1, 1501))) + "\n")[0]) == 1500


def test_long_cells_that_differ_in_one_place_stay_apart():
    forms = ["a" * i + "b" + "a" * (40 - i) for i in range(41)] * 2
    assert parse("".join(row(i, form) for i, form in enumerate(forms, 1)) + "\n")[0].forms == forms


def test_conllx_has_only_words(tmp_path):
    write(parse(RICH), tmp_path / "a.conll")
    lines = (tmp_path / "a.conll").read_text("utf-8").split("\n")
    assert [line[:1] for line in lines] == [*"12345", "", *"12", "", ""]
    assert "SpaceAfter" not in lines[0] and "0:root" not in lines[1]


@pytest.mark.parametrize(
    "sentence",
    [
        Sentence(["a\tb"]),
        Sentence(["a\rb"]),
        Sentence(["\ud800"]),
        Sentence(["a"], upos=[3]),
        Sentence(["a", "b"], upos=["X"]),
        Sentence(["a"], heads=["root"]),
    ],
    ids=range(6),
)
def test_what_a_line_cannot_hold_is_refused(sentence, tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write([sentence], tmp_path / "out")
    assert not list(tmp_path.iterdir())
