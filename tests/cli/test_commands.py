import gzip
import json
import re
from pathlib import Path

import pytest

import tridep
from tridep.cli.messages import warnings_as_lines
from tridep.errors import warn


def test_parse_joins_files_and_standard_input(cli, cases, tiny):
    clean = cases / "clean.conllu"
    result = cli("parse", clean, "-", "--model", tiny, stdin=gzip.compress(b"Rain fell."))
    assert re.findall("# sent_id = (.*)", result.out) == ["1", "2", "3"]
    assert result.out.count("# text = Rain fell") == 2


def test_json_offsets_index_the_file(cli, tiny):
    text = "The café opens.\r\n\r\n  Rain fell."
    result = cli("parse", "--model", tiny, "--format", "json", stdin=text.encode())
    words = [word for line in result.out.splitlines() for word in json.loads(line)["words"]]
    assert words and all(text[word["start"] : word["end"]] == word["form"] for word in words)


def test_least_certain_gives_the_worst_first(cli, tiny):
    text = b"Rain fell .\nb c d e f g\nYes\nThe the the opens\n"
    command = ("parse", "--model", tiny, "--input", "tokens", "--format", "json")

    def means(*flags):
        records = map(json.loads, cli(*command, *flags, stdin=text).out.splitlines())
        return [sum(w["confidence"] for w in r["words"]) / len(r["words"]) for r in records]

    assert means("--least-certain", 2) == sorted(means("--confidence"))[:2]


def test_a_dependency_model_gives_no_brackets(cli, tiny):
    status, _, (error,) = cli("parse", "--model", tiny, "--format", "brackets")
    assert status == 2 and "learned from brackets" in error


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("parse missing", "missing: no such file"),
        ("parse bad --model bad", "not a tridep model"),
        ("parse bad --output no/out", "cannot write no/out"),
        ("train bad --model no/out", "cannot write no/out"),
        ("convert bad --output old.json", "line 8"),
        ("convert good --format brackets --output old.json", "no phrase-structure tree"),
        ("convert good --format conllu --head-rules missing", "missing"),
        ("evaluate good empty", "empty is empty"),
        ("info good", "not a tridep model"),
    ],
)
def test_bad_input_is_one_line_and_spoils_nothing(words, cause, cli, cases):
    files = {"bad": "missing_column.conllu", "good": "clean.conllu", "empty": "empty.txt"}
    for name, case in {**files, "old.json": "clean.conllu"}.items():
        Path(name).write_bytes((cases / case).read_bytes())
    status, _, (error,) = cli(*words.split())
    assert status == 1 and cause in error
    assert Path("old.json").read_bytes() == Path("good").read_bytes()
    assert len(list(Path().iterdir())) == 4


def test_train_reports_and_info_describes(cli, cases):
    clean = cases / "clean.conllu"
    status, out, errors = cli("train", clean, "--dev", clean, "--model", "m", "--seed", 7)
    assert (status, out) == (0, "") and errors[-2].startswith("dev: ") and "MB" in errors[-1]
    assert re.search(r"^seed +7$", cli("info", "m").out, re.MULTILINE)
    assert json.loads(cli("info", "m", "--json").out)["checksum"] == tridep.load("m").checksum


def test_evaluate_prints_json(cli, cases):
    clean = cases / "clean.conllu"
    system = clean.read_bytes().replace(b"3\tpunct", b"1\tpunct")
    scores = [cli("evaluate", clean, "--json", *f, stdin=system).out for f in ([], ["--no-punct"])]
    assert [json.loads(text)["uas"] for text in scores] == [87.5, 100]


@pytest.mark.parametrize("system", ["latin1.conll", "clean.conllu"])
def test_a_legacy_treebank_is_scored_against_our_own_output(system, cli, cases):
    result = cli("evaluate", cases / "latin1.conll", cases / system, "--encoding=latin-1", "--json")
    assert json.loads(result.out)["las"] == 100


def test_show_parses_text_and_writes_pictures(cli, cases, tiny):
    assert "root" in cli("show", "--model", tiny, stdin=b"Rain fell.").out
    assert len(cli("show", cases / "clean.conllu", "--output", "a.svg").errors) == 1
    assert cli("show", cases / "clean.conllu", "--output", "a.html") == (0, "", [])
    assert [Path(f).read_text("utf-8").count("<svg") for f in ("a.svg", "a.html")] == [1, 2]


def test_convert_goes_round_the_formats(cli, cases):
    brackets = cli("convert", cases / "traces.mrg", "--format", "brackets").out
    cli("convert", cases / "traces.mrg", "--output", "a.json")
    assert cli("convert", "a.json", "--format", "brackets").out == brackets
    cli("convert", "a.json", "--output", "a.conll")
    assert tridep.read("a.conll")[0].heads == [2, 0, 2, 2]


def test_check_lists_every_fault(cli, cases):
    names = ["cycle", "missing_column", "head_out_of_range", "non_projective"]
    treebank = b"".join((cases / f"{name}.conllu").read_bytes() for name in names)
    status, out, (error,) = cli("check", stdin=treebank)
    assert status == 1 and "3 faults" in error
    assert re.findall(r"line (\d+):", out) == ["7", "18", "29"]
    for row in ("sentences +7", "words +30", "crossing arcs +1 ", "labels .*nsubj 7"):
        assert re.search(f"^{row}", out, re.MULTILINE)


def test_check_goes_on_after_bad_brackets(cli, cases):
    status, out, _ = cli("check", stdin=(cases / "unbalanced_brackets.mrg").read_bytes() * 3)
    assert status == 1 and re.findall(r"line (\d+):", out) == ["2", "4", "6"]
    assert re.search("^sentences +3", out, re.MULTILINE)


def test_warnings_do_not_flood_or_steer_the_terminal(capsys):
    with warnings_as_lines():
        for line in range(100):
            warn(f"f, line {line}: too long.")
            warn("a\x1b[2J\nb")
    lines = capsys.readouterr().err.splitlines()
    assert len(lines) == 7 and lines[1].endswith(r"a\x1b[2J\nb") and "95 more" in lines[-1]


def test_a_grammar_gives_brackets_or_dependencies(cli, cases):
    assert cli("train", cases / "traces.mrg", "--model", "m").status == 0
    command = ("parse", cases / "parentheses_in_text.txt", "--input", "tokens", "--model", "m")
    Path("out").write_text(cli(*command).out)
    (phrases,) = tridep.read("out")
    assert phrases.tree.words() == (cases / "parentheses_in_text.txt").read_text().split()
    assert cli(*command, "--output", "out.conllu").status == 0
    (arcs,) = tridep.read("out.conllu")
    assert (arcs.forms, arcs.heads.count(0), arcs.comment("sent_id")) == (phrases.forms, 1, "1")
