import csv
import json
import re
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import pytest

import tridep
from tridep import Document, Sentence, read_documents, to_table

COLUMNS = (
    "doc_id sent_id id form lemma upos xpos feats head deprel misc start end head_form head_lemma "
    "head_upos"
).split()
AWKWARD = ['"', "=1+1", "a,b", "-5", "@jo", "<b>&"]


def sentence(forms, doc_id=None, **meta):
    heads = [0] + [1] * (len(forms) - 1)
    return Sentence(forms, [form.upper() for form in forms], heads=heads, doc_id=doc_id, meta=meta)


def rows(path, delimiter=","):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def test_a_row_has_its_head_and_its_documents_fields():
    second = sentence(["c", "d", "e"], "y", form="long", doc_form=1, n=2.5)
    second.heads[1:] = None, 9
    table = to_table([sentence(["a", "b"], 7, n=1), second])
    assert list(table) == [*COLUMNS, "n", "doc_doc_form", "doc_form"]
    assert table["doc_id"] == [7, 7, "y", "y", "y"] and table["sent_id"] == list("11222")
    assert table["id"] == [1, 2, 1, 2, 3] and table["head"] == [0, 1, 0, None, 9]
    assert table["head_lemma"] == [None, "A", None, None, None]
    assert table["doc_doc_form"] == [None, None, "long", "long", "long"]
    assert list(map(repr, table["n"])) == ["1.0", "1.0", "2.5", "2.5", "2.5"]
    assert to_table([]) == {name: [] for name in COLUMNS}


def test_deps_and_confidence_come_only_if_they_are_there():
    first, second = sentence(["a"], n=1), sentence(["b"])
    second.deps, second.confidences = ["0:root"], [0.5]
    table = to_table([first, second])
    assert list(table)[-3:] == ["deps", "confidence", "n"]
    assert (table["deps"], table["confidence"]) == (["_", "0:root"], [None, 0.5])


def test_csv_has_no_formula_and_tsv_is_exact(save):
    sentences = [sentence(AWKWARD, "=id", **{"+name": "\tone\rtwo"})]
    tridep.write(sentences, "a.csv")
    tridep.write(sentences, "a", format="tsv")
    assert [row["form"] for row in rows("a.csv")] == ['"', "'=1+1", "a,b", "-5", "'@jo", "<b>&"]
    assert (rows("a.csv")[0]["doc_id"], rows("a.csv")[0]["'+name"]) == ("'=id", "'\tone\rtwo")
    assert [row["form"] for row in rows("a", "\t")] == AWKWARD
    assert (rows("a", "\t")[0]["doc_id"], rows("a", "\t")[0]["+name"]) == ("=id", "\tone\rtwo")


def test_a_late_field_gets_its_column(save):
    sentences = (sentence(["a"], str(n), **({"late": n} if n == 450 else {})) for n in range(500))
    tridep.write(sentences, "a.csv")
    assert [(row["doc_id"], row["late"]) for row in rows("a.csv") if row["late"]] == [
        ("450", "450")
    ]


def test_other_libraries_read_the_tables_with_their_types(save, monkeypatch):
    libraries = ("pandas", "polars", "duckdb", "pyarrow.parquet")
    pandas, polars, duckdb, parquet = map(pytest.importorskip, libraries)
    monkeypatch.setattr("tridep.formats.documents.table_files.GROUP_ROWS", 1000)
    fields = {"day": date(2024, 1, 2), "ok": True, "tags": ["a"], "none": None}
    sentences = [sentence(AWKWARD, "007", n=n, mixed=n or "x", **fields) for n in range(450)]
    for name, format in [("a.parquet", None), ("a.tsv", "tsv")]:
        tridep.write(sentences, name, format=format)
    assert parquet.ParquetFile("a.parquet").num_row_groups == 3
    found = duckdb.sql("select doc_id, head, start, n, mixed, day, ok, tags from 'a.parquet'")
    assert (
        " ".join(map(str, found.types))
        == "VARCHAR BIGINT BIGINT BIGINT VARCHAR DATE BOOLEAN VARCHAR"
    )
    assert found.fetchall()[0] == ("007", 0, None, 0, "x", date(2024, 1, 2), True, '["a"]')
    frames = [
        pandas.read_parquet("a.parquet"),
        pandas.read_csv("a.tsv", sep="\t"),
        pandas.DataFrame(to_table(sentences)),
        polars.read_parquet("a.parquet"),
        polars.read_csv("a.tsv", separator="\t"),
        polars.DataFrame(to_table(sentences)),
        duckdb.sql("from 'a.tsv'").df(),
    ]
    for frame in frames:
        assert list(frame["form"]) == AWKWARD * 450 and frame["head"].sum() == 5 * 450


@pytest.mark.parametrize("name", ["a.conllu", "a.json"])
def test_write_and_read_keep_the_documents_of_any_selection(name, model, save):
    texts = "Anna sang.\n\nOmar sang."
    sentences = model.parse([Document(texts, "007", {"a=b": "c = d"}), Document(texts, "x y")])
    sentences[3].doc_id, sentences[3].meta = "changed", {"n": "1"}
    for chosen in (sentences, sentences[::-1], sentences[1::2], [sentences[0], Sentence(["a"])]):
        tridep.write(chosen, name)
        assert [(s.doc_id, s.meta) for s in tridep.read(name)] == [
            (s.doc_id, s.meta) for s in chosen
        ]
    tridep.write(sentences[:3], name)
    assert tridep.read(name) == sentences[:3]


def test_no_field_breaks_a_comment(model, save):
    meta = {"a\nb": "c\r\n1\td\u2028e", "none": None, "list": [1, float("nan")]}
    sentences = model.parse([Document("Anna.", "x\ny", meta)])
    tridep.write(sentences, "a.conllu")
    assert Path("a.conllu").read_text().splitlines()[:4] == [
        "# newdoc id = x y",
        "# meta::a b = c 1 d e",
        "# meta::list = [1, null]",
        "# newpar",
    ]
    tridep.write(sentences, "a.json")
    assert json.loads(Path("a.json").read_text())["meta"] == meta | {"list": [1, None]}


def outline(sentences):
    """The VRT on one line, with only the forms of words. It must be well-formed."""
    tridep.write(sentences, "a.vrt")
    text = Path("a.vrt").read_text()
    ElementTree.fromstring(f"<all>{text}</all>")
    return " ".join(re.sub(r'(?m)\t.*|(?<=^<s) id=".*"', "", text).split("\n")).strip()


def test_vrt_has_no_markup_from_the_text(save):
    assert outline([sentence(["<b>&"], 'a"b', **{"id": 1, "a b": "<\n"}), sentence(["c"])]) == (
        '<text id="a&quot;b" doc_id="1" a_b="&lt; "> <s> &lt;b&gt;&amp; </s> </text> '
        "<text> <s> c </s> </text>"
    )


def test_vrt_nests_the_inputs_elements(save):
    body = (
        "<p xml:id='p'>One <hi>two. The</hi> cat<pb n='2'/> sang.</p><pb/><p><q>Go.</q></p><gap/>"
    )
    sentences = tridep.load("en-fast").parse(read_documents(save("a.xml", f"<text>{body}</text>")))
    assert outline(sentences) == (
        '<text id="a.xml"> <doc_text> <p xml_id="p"> <s> One <hi> two . </hi> </s> '
        '<s> <hi> The </hi> cat <pb n="2"> </pb> sang . </s> </p> <pb> </pb> '
        "<p> <q> <s> Go . </s> </q> </p> <gap> </gap> </doc_text> </text>"
    )
