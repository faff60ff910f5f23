"""`tridep search`."""

import csv
import io
import json
from pathlib import Path

import pytest
from rich.cells import cell_len
from trees import tree

import tridep

SUBJECTS = "{upos:VERB}=v >nsubj {}=s"
TREES = [
    "She/PRON/2/nsubj sang/VERB/0/root and/CCONJ/4/cc danced/VERB/2/conj",
    "猫猫/NOUN/3/nsubj " + "很" * 30 + "/ADV/3/advmod 跑/VERB/0/root \x1b[2J/X/3/dep",
    "=cmd()/NOUN/2/nsubj sang/VERB/0/root " + "la/INTJ/2/discourse " * 30,
]


@pytest.fixture
def search(cli):
    sentences = list(map(tree, TREES))
    for number, sentence in enumerate(sentences, 1):
        sentence.comments = [f"# sent_id = s{number}"]
    tridep.write(sentences, "trees.conllu")
    return lambda *arguments: cli("search", *arguments, "trees.conllu")


def test_concordance_lines_align_and_are_safe_to_print(search):
    lines = search(SUBJECTS).out.splitlines()
    words = ["sang", "跑", "sang"]
    assert [cell_len(line[: line.index(word)]) for line, word in zip(lines, words)] == [42] * 3
    assert len(set(map(cell_len, lines))) == 1
    assert lines[0].split() == ["She", "sang", "and", "danced", "trees.conllu", "s1"]
    assert r"\x1b[2J" in lines[1]


def test_counts(search):
    assert search(SUBJECTS, "--count", "v.lemma").out == "2\tsang\n1\t跑\n"
    shared = search("{}=v >nsubj {lemma:she}=s", "--enhanced", "--count", "v.subtree,s.upos")
    assert shared.out == "1\tShe sang and danced\tPRON\n1\tand danced\tPRON\n"
    first = search(SUBJECTS, "--count", "v.lemma", "--format", "json").out.splitlines()[0]
    assert json.loads(first) == {"count": 2, "v.lemma": "sang"}
    assert "no match has a value for doc.autor" in search("{}", "--count", "doc.autor").errors[0]


def test_json_csv_and_conllu(search):
    records = list(map(json.loads, search(SUBJECTS, "--format", "json").out.splitlines()))
    assert [record["names"]["s"]["form"] for record in records] == ["She", "猫猫", "=cmd()"]
    rows = list(csv.DictReader(io.StringIO(search(SUBJECTS, "--format", "csv").out)))
    assert [row["s.form"] for row in rows] == ["She", "猫猫", "'=cmd()"]
    assert search("{upos:VERB}", "--output", "found.conllu").status == 0
    assert tridep.read("found.conllu") == tridep.read("trees.conllu")


def test_text_is_parsed_and_a_treebank_is_not(search):
    Path("a.txt").write_text("The dog barked.")
    lines = search(SUBJECTS, "--model", "en-fast", "--count", "s.form", "a.txt").out
    assert set(lines.split()) == {"1", "dog", "She", "猫猫", "=cmd()"}


@pytest.mark.parametrize(
    "arguments",
    [
        ["{} >"],
        [SUBJECTS, "--count", "x.lemma"],
        [SUBJECTS, "--count", "v.colour"],
        [SUBJECTS, "--count", "v"],
        [SUBJECTS, "--count", "v.lemma", "--format", "conllu"],
        [SUBJECTS, "--format", "xml"],
        [SUBJECTS, "--output", "trees.conllu"],
    ],
)
def test_bad_usage(search, arguments):
    status, out, errors = search(*arguments)
    assert (status, out, len(errors)) == (2, "", 1)


@pytest.mark.parametrize("command", [["convert"], ["parse", "--keep-heads", "--model", "en-fast"]])
def test_parse_and_convert_fill_deps(search, cli, command):
    assert "\tnsubj\t2:nsubj|4:nsubj\t" in cli(*command, "--enhanced", "trees.conllu").out
    assert cli(*command, "--enhanced", "--format", "conllx", "trees.conllu").status == 2


@pytest.mark.parametrize("file", ["reviews.csv", "reviews.conllu"])
def test_matches_know_their_documents(cli, file):
    Path("reviews.csv").write_text("id,text,author\n007,She sang.,Ann\n8,He ran. It fell.,Bo\n")
    cli("parse", "reviews.csv", "--model", "en-fast", "--output", "reviews.conllu")
    command = "search", "{$}", file, "--model", "en-fast"
    assert cli(*command, "--count", "doc.id,doc.author").out == "2\t8\tBo\n1\t007\tAnn\n"
    assert "007" in cli(*command).out.splitlines()[0].split()
