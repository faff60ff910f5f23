import csv
import gzip
import io
import json
import os
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

import tridep
from tridep import Document, InputError, TridepWarning, UsageError, limits, read_documents
from tridep.formats.documents.corpus import Corpus
from tridep.formats.documents.records import Records
from tridep.formats.documents.spreadsheets import read_spreadsheet
from tridep.formats.faults import refuse
from tridep.sentence import PAUSE

PLAIN = "id,text,stars\n007,It works.,2\n008,,5\n009,No.,1\n"
DOCUMENTS = [
    Document("It works.", "007", {"stars": "2"}),
    Document("", "008", {"stars": "5"}),
    Document("No.", "009", {"stars": "1"}),
]


def texts(path, **options):
    return [(each.id, each.text) for each in read_documents(path, **options)]


def test_a_spreadsheets_file(samples, any_blocks):
    found = read_documents(samples / "reviews_excel.csv", text_field="body", id_field="ReviewId")
    assert list(found) == [
        Document("The tram was late; we walked.", "007", {"Stars": "2"}),
        Document("", "008", {"Stars": "5"}),
        Document('She said "never"\r\nagain.', "009", {"Stars": "1"}),
    ]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.replace(",", ";"),
        PLAIN.replace(",", "\t").encode("utf-16"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",,\r\n"),
        PLAIN.replace("\n", "\n\n").rstrip(),
        PLAIN.replace(",", ", ").replace("No.", '"No."'),
        PLAIN.replace("id,text", "ID,Text "),
        "sep=;\n" + PLAIN.replace(",", ";"),
        gzip.compress(PLAIN.encode()),
    ],
    ids=range(9),
)
def test_csv_as_people_save_it(content, save, any_blocks):
    assert list(read_documents(save("a.CSV.gz", content))) == DOCUMENTS


@pytest.mark.parametrize("title", ["Reviews\n", "Reviews, May,\n,,\n", 'The "best" text; 2024\n\n'])
def test_a_title_is_skipped_with_a_warning(title, save):
    with pytest.warns(TridepWarning, match="line 1: skipped a title"):
        assert list(read_documents(save("a.csv", title + PLAIN))) == DOCUMENTS


@given(
    st.lists(st.lists(st.text('ab ,;\t"\r\n'), min_size=2, max_size=2), max_size=4),
    st.sampled_from(",;"),
)
def test_what_csv_writes_comes_back(rows, delimiter):
    file = io.StringIO(newline="")
    csv.writer(file, delimiter=delimiter).writerows([["other", "text"], *rows])
    found = read_spreadsheet(iter(file.getvalue()), Records("a", None, None, refuse))
    assert [[each.meta["other"], each.text] for each in found] == rows


def test_one_column_keeps_its_commas_and_its_numbers(save):
    path = save("a.csv", 'text\nYes, sir; yes.\n\n"No, sir."\n')
    assert texts(path) == [("1", "Yes, sir; yes."), ("2", ""), ("3", "No, sir.")]


def test_tsv_may_be_quoted_or_not(save):
    path = save("a.tsv", 'id\ttext\n1\t"No," I said.\n2\t"Open\n3\tShut"\n4\t"Two\nlines"\n')
    expected = ['"No," I said.', '"Open', 'Shut"', "Two\nlines"]
    assert [text for _, text in texts(path, input="tsv")] == expected
    assert texts(path, text_field="text") == texts(path, input="tsv")
    with pytest.warns(TridepWarning, match="--input tsv"):
        assert len(texts(path)) == 1


def test_every_column_gets_a_name(save):
    (document,) = read_documents(save("a.csv", ",text,a,a\n0,Hi,1,2\n"))
    assert document.meta == {"column_1": "0", "a": "1", "a_4": "2"}


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", "Kind;Body\ntext;Hello, you, there\n"),
        ("a.jsonl", '{"Kind": "text", "Body": "Hello"}\n'),
    ],
)
def test_a_missing_field_lists_the_others(name, content, save):
    with pytest.raises(InputError, match="line 1: .*'text'.*Kind, Body.*--text-field"):
        texts(save(name, content))
    with pytest.raises(InputError, match="'Key'.*Kind, Body.*--id-field"):
        texts(name, text_field="Body", id_field="Key")


def test_json_lines(save):
    lines = ['{"Text": "A.", "words": 1}', '{"text": null}', "", '{"text": NaN, "id": null}']
    path = save("a", "\r\n".join([*lines, '{"text": "B.", "id": 0, "tags": [1]}']))
    assert list(read_documents(path)) == [
        Document("A.", "1", {"words": 1}),
        Document("", "2"),
        Document("", "3"),
        Document("B.", "0", {"tags": [1]}),
    ]


def test_json_that_is_too_deep_to_write_is_refused(save):
    with pytest.raises(InputError, match="line 1: .*deeper than the limit"):
        texts(save("a.jsonl", '{"text": "A.", "a": ' + '{"a": ' * 600 + "1" + "}" * 601))


def test_a_json_array(save):
    path = save("a.json", json.dumps([{"text": "A."}, {"text": "B.", "id": "b"}], indent=2))
    assert texts(path) == [("1", "A."), ("b", "B.")]


def test_parquet(save):
    arrow, parquet = map(pytest.importorskip, ("pyarrow", "pyarrow.parquet"))
    table = arrow.table({"id": [7, None], "TEXT": ["A.", None], "day": [date(2024, 1, 2), None]})
    parquet.write_table(table, "a.parquet")
    with open("a.parquet", "rb") as file:
        save("b.parquet.gz", gzip.compress(file.read()))
    expected = [Document("A.", "7", {"day": date(2024, 1, 2)}), Document("", "2", {"day": None})]
    assert list(read_documents("a.parquet")) == list(read_documents("b.parquet.gz")) == expected
    with pytest.raises(InputError, match="c.parquet cannot be read as Parquet"):
        texts(save("c.parquet", PLAIN))


BAD = {
    "a.csv": ("text,n\nA.,1\n{}\nB.,3\n", 3),
    "a.jsonl": ('{{"text": "A."}}\n{}\n{{"text": "B."}}\n', 2),
}


@pytest.mark.parametrize(
    ("name", "record", "cause"),
    [
        ("a.csv", "Yes, sir,2", "3 cells, but the header has 2"),
        ("a.csv", "Yes", "1 cell,"),
        ("a.csv", '"Yes,2', "never closed"),
        ("a.csv", '"Say "yes" now",2', "mid-cell"),
        ("a.csv", "a" * 300 + ",2", "limit of 100"),
        ("a.jsonl", '{"text": "Yes', "malformed at column 10"),
        ("a.jsonl", "[1]", "no record"),
        ("a.jsonl", '{"text": ["Yes"]}', "not a string"),
        ("a.jsonl", '{"body": "Yes"}', "no field 'text'"),
        ("a.jsonl", '{"text": "Yes", "a": "\\ud83d"}', "half of a character"),
        ("a.jsonl", '{"text": "Y\\u0000es"}', "NUL"),
        ("a.jsonl", json.dumps({"text": "a" * 300}), "limit of 100"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_record_is_named_or_skipped(name, record, cause, save, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_CHARACTERS", 100)
    monkeypatch.setattr("tridep.formats.files.BLOCK_BYTES", 40)
    template, line = BAD[name]
    save(name, template.format(record))
    with pytest.raises(InputError, match=f"^{name}, line {line}: .*{cause}"):
        texts(name)
    with pytest.warns(TridepWarning) as caught:
        assert texts(name, skip_bad=True) == [("1", "A."), ("3", "B.")]
    assert str(caught[-1].message) == f"{name}: skipped 1 malformed record, at line {line}."


def test_a_folder_is_read_in_sorted_order(save):
    for name in ("b.txt", "a/z.md", ".git/config", "c.png", "d.csv"):
        save(f"in/{name}", "text\nHello.\n")
    with pytest.warns(TridepWarning, match="left out 1 file .*c.png"):
        ids = [each.id for each in read_documents("in")]
    assert ids == [os.path.join("in", name) for name in ("a/z.md", "b.txt", "d.csv:1")]


def test_text_overrides_the_extension_and_lines_have_numbers(save):
    path = save("a.csv", "One.\n\nThree.\n")
    assert texts(path, input="text") == [("a.csv", "One.\n\nThree.\n")]
    assert texts(path, input="lines") == [("1", "One."), ("3", "Three.")]


@pytest.mark.parametrize(
    ("input", "first"), [("csv", "id,text\n1,A.\n"), ("auto", '{"text":"A."}\n')]
)
def test_an_open_pipe_gives_the_records_that_it_has(input, first):
    reading, writing = os.pipe()
    os.write(writing, first.encode())
    items = Corpus(f"/dev/fd/{reading}", input).items()
    assert next(items).text == "A." and next(items) is PAUSE
    items.close()
    os.close(reading)
    os.close(writing)


def test_documents_are_parsed_with_their_ids(model):
    documents = [Document("Anna sang. Omar sang.", "a", {"n": 1}), Document(None), Document("Mei.")]
    found = [(s.doc_id, s.meta, s.starts[0]) for s in model.parse(documents)]
    assert found[0] == ("a", {"n": 1}, 0) and found[-1] == ("3", {}, 0)
    assert [s.doc_id for s in model.parse({"R1": "Anna.", 7: "Mei."})] == ["R1", 7]
    assert [s.doc_id for s in model.parse(documents[2])] == ["1"]
    assert [s.forms for s in model.parse([("Anna", "sang")])] == [["Anna", "sang"]]
    with pytest.raises(tridep.TridepError, match="tridep.Document"):
        model.parse([{"text": "Anna."}])


def test_a_series_is_documents_and_a_frame_is_refused(model):
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame({"text": ["Anna.", None, "Mei."]}, index=[5, 6, 9])
    for series in (frame["text"], frame["text"].astype("string")):
        assert [(s.doc_id, s.text_index) for s in model.parse(series)] == [(5, 0), (9, 2)]
    with pytest.raises(UsageError, match="data frame.*column"):
        model.parse(frame)
