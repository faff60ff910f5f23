"""The commands on neighbouring formats, and on files with faults."""

import json
import re
from pathlib import Path

import pytest

import tridep

CONLLX = b"1\tRain\train\tN\tNN\t_\t2\tSBJ\t2\tSBJ\n2\tfell\tfall\tV\tVB\t_\t0\tROOT\t0\tROOT\n\n"


def sentence(form="Yes", comment="", head=0):
    return f"{comment}1\t{form}\t_\t_\t_\t_\t{head}\troot\t_\t_\n\n"


def ids(result):
    return re.findall("# sent_id = (.*)", result.out)


def test_parse_carries_extra_columns(cli, tiny):
    plus = b"# global.columns = ID NER FORM\n1\tB\tRain\n2\tO\tfell\n\n"
    Path("out").write_text(cli("parse", "--model", tiny, stdin=plus * 2).out)
    for parsed in tridep.read("out"):
        assert (parsed.forms, parsed.heads.count(0)) == (["Rain", "fell"], 1)
        assert parsed.extra_columns == {"NER": {"1": "B", "2": "O"}}
    assert Path("out").read_text().rfind("# global.columns = ID FORM LEMMA") == 0


def test_conllx_becomes_valid_conllu(cli):
    rows = re.sub(rb"(?m)\t\d\t\w+$", b"\t_\t_", CONLLX).decode()
    expected = "".join(f"# sent_id = {n}\n# text = Rain fell\n{rows}" for n in (1, 2))
    assert cli("convert", "--format", "conllu", stdin=CONLLX * 2).out == expected
    assert cli("convert", "--format", "conllx", stdin=CONLLX).out == CONLLX.decode()


@pytest.mark.parametrize("format", ["conllu", "conllx"])
def test_parse_drops_the_projective_columns(format, cli, tiny):
    out = cli("parse", "--model", tiny, "--retag", "--format", format, stdin=CONLLX).out
    assert out.count("\t_\t_\n") == 2 and "SBJ" not in out


@pytest.mark.parametrize("command", ["parse", "convert"])
def test_made_ids_repeat_no_given_one(command, cli, tiny):
    flags = ["--model", tiny] if command == "parse" else ["--format", "conllu"]
    one, three = (sentence(comment=f"# sent_id = {n}\n") for n in (1, 3))
    piped = cli(command, *flags, stdin=(sentence() + one + sentence() + three).encode())
    assert ids(piped) == ["4", "1", "5", "3"]
    Path("far").write_text(sentence() * 4100 + one)
    assert len(set(ids(cli(command, "far", *flags)))) == 4101


def test_each_of_several_texts_is_a_document(cli, tiny):
    Path("a").write_text("Rain fell.\n\nYes\n")
    Path("b").write_text("\nYes\n")
    marks = re.compile("(?m)^# (new.*)")
    assert marks.findall(cli("parse", "a", "--model", tiny).out) == ["newpar"] * 2
    expected = ["newdoc id = a", "newpar", "newpar", "newdoc id = b", "newpar"]
    assert marks.findall(cli("parse", "a", "b", "--model", tiny).out) == expected


def test_check_lists_every_repair(cli):
    two = sentence().replace("\n\n", "\n2\tno\t_\t_\t_\t_\t1\tdep\t_\t_\n")
    spaced = sentence().replace("\t", " ")
    text = sentence() + "\n" + two + two + "\n" + spaced * 2 + sentence()[:-1]
    status, out, _ = cli("check", stdin=text.encode())
    listed = re.findall(r"(?m)^repaired: standard input, line (\d+): (\w+).*?(\d*)\.$", out)
    assert listed == [("3", "skipped", ""), ("6", "added", "13"), ("9", "spaces", "11")]
    assert status == 0 and re.search("(?m)^repairs +5$", out)


@pytest.mark.parametrize(
    ("input", "good", "bad", "lines"),
    [
        ("conllu", sentence(), "1\tNo\n2\tno\n\n", "3, 8, 13, 18, 23, 28, 33"),
        ("conllu", sentence(), sentence(head="x"), "3, 7, 11, 15, 19, 23, 27"),
        (
            "conllu",
            sentence(comment="# text = Yes\n"),
            "# text = No\n\n",
            "4, 9, 14, 19, 24, 29, 34",
        ),
        ("json", '{"words": [{"form": "Yes"}]}\n', "{\n", "2, 4, 6, 8, 10, 12, 14"),
        ("brackets", "(S (UH Yes))\n", "(S (UH No)\n", "2, 4, 6, 8, 10, 12, 14"),
        ("brackets", "(S (UH Yes))\n", "(S (UH No)) x)\n", "2, 4, 6, 8, 10, 12, 14"),
        ("tokens", "Yes\n", "n" * 10_001 + "\n", "2, 4, 6, 8, 10, 12, 14"),
    ],
    ids=["columns", "head", "wordless", "json", "unclosed", "overclosed", "tokens"],
)
@pytest.mark.parametrize("command", ["parse", "convert"])
def test_skip_bad_goes_on_and_reports(command, input, good, bad, lines, cli, tiny):
    Path("in").write_text((good + bad) * 7 + good)
    flags = ["--model", tiny, "--retag"] if command == "parse" else []
    words = [command, "in", "--input", input, "--output", "out.json", *flags]
    assert cli(*words).status == 1
    status, _, errors = cli(*words, "--skip-bad")
    assert status == 0 and [s.forms for s in tridep.read("out.json")] == [["Yes"]] * 8
    assert f"tridep: warning: in: skipped 7 malformed sentences, at lines {lines}." in errors


def test_a_cycle_is_skipped_only_where_its_heads_count(cli, tiny):
    text = (sentence(head=1) + sentence()).encode()
    command = ("parse", "--model", tiny, "--skip-bad")
    assert [len(ids(cli(*command, *flag, stdin=text))) for flag in ([], ["--keep-heads"])] == [2, 1]


def test_json_holds_no_raw_control(cli):
    label = "a\x7f\x9b\u202e"
    Path("in").write_text(sentence().replace("root", label), "utf-8")
    scores = cli("evaluate", "in", "in", "--by", "label", "--json").out
    record = cli("convert", "in", "--format", "json").out
    assert (scores + record).isascii() and "\x7f" not in scores + record
    assert [*json.loads(scores)["breakdown"], json.loads(record)["words"][0]["deprel"]] == [
        label
    ] * 2
