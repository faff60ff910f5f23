"""Each file of tests/formats/cases in each command, against expected.tsv."""

import csv
import re
from pathlib import Path

import pytest

import tridep

with open(Path(__file__).parents[1] / "formats/cases/expected.tsv", encoding="utf-8") as file:
    ROWS = {
        row["file"]: row for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
    }
TREEBANKS = [name for name in ROWS if not name.endswith(".txt")]


def flags(row):
    return re.findall(r"--input (\w+)", row["note"])


def assert_outcome(result, row, command):
    outcome, warnings = row["outcome"], [e for e in result.errors if "warning" in e]
    if outcome == "refuse" or (outcome == "refuse-training" and command in ("train", "check")):
        (error,) = result.errors
        assert result.status == 1 and f"{row['file']}, line {row['line']}:" in error
        return False
    # Only a model can find a tag unfamiliar, as it does those of Penn brackets.
    is_about_tags = "--retag" in row["note"]
    expected = outcome == "warn" and (command == "parse" or not is_about_tags)
    assert (result.status, len(warnings)) == (0, expected)
    return True


def size(path):
    sentences = tridep.read(path)
    return [str(len(sentences)), str(sum(map(len, sentences)))]


@pytest.mark.parametrize("name", ROWS)
def test_parse(name, cli, cases, tiny):
    row = ROWS[name]
    options = [f"--input={kind}" for kind in flags(row)] + ["--retag"] * name.endswith(".mrg")
    result = cli("parse", cases / name, "--model", tiny, "--output", "out", *options)
    if assert_outcome(result, row, "parse") and row["words"]:
        assert size("out") == [row["sentences"], row["words"]]
        assert all(sentence.heads.count(0) == 1 for sentence in tridep.read("out"))


@pytest.mark.parametrize("name", TREEBANKS)
def test_convert(name, cli, cases):
    row = ROWS[name]
    options = re.findall(r"--encoding \S+", row["note"])
    if not assert_outcome(cli("convert", cases / name, "--output", "a.conllu"), row, "convert"):
        if not options:
            return
        options = options[0].split() + ["--head-rules=chinese"] * name.endswith(".mrg")
        assert cli("convert", cases / name, "--output=a.conllu", *options).status == 0
    if row["words"]:
        assert size("a.conllu") == [row["sentences"], row["words"]]
    if name == "latin1.conll":  # CoNLL-X gains ids and text
        rows = re.sub(b"(?m)^#.*\n", b"", Path("a.conllu").read_bytes())
        assert rows == (cases / "clean.conllu").read_bytes()
    elif row["note"].startswith("as clean"):
        assert Path("a.conllu").read_bytes() == (cases / "clean.conllu").read_bytes()
    if row["note"].startswith("the words are"):
        assert tridep.read("a.conllu")[0].forms == row["note"].split()[3:]


@pytest.mark.parametrize("name", TREEBANKS)
@pytest.mark.parametrize("command", ["check", "show", "evaluate"])
def test_other_readers(command, name, cli, cases):
    result = cli(command, *[cases / name] * (2 if command == "evaluate" else 1))
    row = ROWS[name]
    if (command, name) == ("evaluate", "head_out_of_range.conllu"):  # a cycle can still be scored
        row = row | {"outcome": "refuse"}
    assert_outcome(result, row, command)


@pytest.mark.parametrize("name", TREEBANKS)
def test_train(name, cli, cases):
    result = cli("train", cases / name, "--model", "out", "--threads", 1)
    assert assert_outcome(result, ROWS[name], "train") == Path("out").exists()


def test_training_refuses_an_empty_file(cli, cases):
    status, _, (error,) = cli("train", cases / "empty.txt", "--model", "out")
    assert status == 1 and "empty.txt" in error
