import csv
import io
import json
import shutil
from pathlib import Path

import pytest

import tridep

SAMPLES = Path(__file__).parents[1] / "formats" / "documents" / "cases"
REVIEWS = SAMPLES / "reviews.jsonl"


@pytest.fixture
def parse(cli, tiny):
    return lambda *arguments, **options: cli("parse", "--model", tiny, *arguments, **options)


def rows(text):
    return list(csv.DictReader(io.StringIO(text, newline="")))


def test_records_become_rows_that_index_their_texts(parse):
    texts = {r["id"]: r["text"] for r in map(json.loads, REVIEWS.read_text().splitlines())}
    status, out, errors = parse(REVIEWS, "--format", "csv", "--confidence")
    assert (status, errors) == (0, []) and list(rows(out)[0])[-2:] == ["confidence", "stars"]
    assert {(row["doc_id"], row["stars"]) for row in rows(out)} == {("a1", "2"), ("a3", "1")}
    for row in rows(out):
        assert texts[row["doc_id"]][int(row["start"]) : int(row["end"])] == row["form"].lstrip("'")
    assert parse("--format", "csv", "--confidence", stdin=REVIEWS.read_bytes()).out == out


def test_a_table_is_the_same_by_way_of_a_treebank(parse, cli):
    fields = ("--text-field", "Body", "--id-field", "ReviewId")
    for name in ("a.csv", "a.json", "a.conllu"):
        assert parse(SAMPLES / "reviews_excel.csv", *fields, "--output", name).status == 0
    assert Path("a.conllu").read_text().startswith("# newdoc id = 007\n# meta::Stars = 2\n")
    table = Path("a.csv").read_text()
    assert cli("convert", "a.json", "--format", "csv").out == table
    without_offsets = [row | {"start": "", "end": ""} for row in rows(table)]
    assert rows(cli("convert", "a.conllu", "--format", "csv").out) == without_offsets
    assert {row["Stars"] for row in rows(parse("a.conllu", "--format", "csv").out)} == {"2", "1"}


def test_a_folder_has_all_its_fields_and_not_its_own_output(parse):
    shutil.copytree(SAMPLES, "in", ignore=shutil.ignore_patterns("*.csv"))
    for _ in range(2):
        assert parse("in", "--output", "in/all.csv") == (0, "", [])
    found = rows(Path("in/all.csv").read_text())
    ids = ["in/notes.md", "in/page.html", "a1", "a3", "in/story.xml"]
    assert list(dict.fromkeys(row["doc_id"] for row in found)) == ids
    assert list(found[0])[-2:] == ["title", "stars"]
    assert len({(row["sent_id"], row["id"]) for row in found}) == len(found)


@pytest.mark.parametrize("input", ["lines", "tokens"])
def test_a_line_has_its_number(input, parse):
    out = parse("--input", input, "--format", "json", stdin=b"Rain fell\n\n \nIt fell\n").out
    assert [json.loads(line)["doc_id"] for line in out.splitlines()] == ["1", "4"]


def test_one_text_has_its_path_in_a_table_and_no_newdoc(parse):
    Path("a.txt").write_text("Rain fell.")
    assert {row["doc_id"] for row in rows(parse("a.txt", "--format", "csv").out)} == {"a.txt"}
    assert parse("a.txt").out.startswith("# newpar\n")


def test_repeated_ids_give_no_repeated_sentence_ids(parse):
    parse("--output", "a.conllu", stdin=b'{"id": 1, "text": "Rain.\\n\\nSnow."}\n' * 2)
    assert len({sentence.comment("sent_id") for sentence in tridep.read("a.conllu")}) == 4


def test_the_least_certain_keep_their_documents(parse):
    assert parse(REVIEWS, "--least-certain", 9, "--output", "a.conllu").status == 0
    texts = {r["id"]: r["text"] for r in map(json.loads, REVIEWS.read_text().splitlines())}
    assert all(s.text in " ".join(texts[s.doc_id].split()) for s in tridep.read("a.conllu"))


def test_a_tsv_name_stays_conllu(parse):
    status, _, (note,) = parse("--output", "a.tsv", stdin=b"Rain fell.")
    assert status == 0 and "--format tsv" in note and len(tridep.read("a.tsv")) == 1


@pytest.mark.parametrize("name", ["reviews.jsonl", "story.xml"])
def test_documents_are_not_overwritten(name, parse):
    shutil.copy(SAMPLES / name, name)
    status, _, (error,) = parse(name, "--output", name)
    assert status == 2 and "overwrite" in error


def test_markup_on_standard_input_is_known_by_its_start(parse):
    for name in ("story.xml", "page.html"):
        status, out, _ = parse(stdin=(SAMPLES / name).read_bytes())
        assert status == 0 and "# meta::title" in out and "<" not in out
