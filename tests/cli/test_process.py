"""What only a real process shows: signals, pipes, the locale, and caps on memory and time."""

import gzip
import os
import resource
import select
import signal
import subprocess
import sys
import time

import pytest
from loaded import needless

from tridep import limits

COMMAND = [sys.executable, "-m", "tridep"]
PIPES = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_the_old_output(number, tmp_path, tiny):
    output = tmp_path / "out"
    output.write_text("old")
    arguments = ["parse", "--input", "tokens", "--model", tiny, "--output", output]
    with subprocess.Popen(
        COMMAND + arguments,
        **PIPES,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdin.write(b"Rain fell .\n" * 20_000)  # more than a pipe holds, so work has begun
        process.stdin.flush()
        time.sleep(0.05)
        process.send_signal(number)
        status, errors = process.wait(30), process.stderr.read()
    assert output.read_text() == "old"
    if number != signal.SIGKILL:
        assert (status, errors) == (-number, b"tridep: interrupted\n")
        assert os.listdir(tmp_path) == ["out"]


@pytest.mark.parametrize(
    ("input", "question"),
    [("auto", b"Yes\n\n"), ("lines", b"Yes\n"), ("auto", b"1\tYes" + b"\t_" * 8 + b"\n\n")],
    ids=["text", "lines", "conllu"],
)
def test_an_open_pipe_gets_each_answer(input, question, tiny):
    with subprocess.Popen(
        [*COMMAND, "parse", "--input", input, "--model", tiny], **PIPES
    ) as process:
        for number in (1, 2):
            process.stdin.write(question)
            process.stdin.flush()
            assert select.select([process.stdout], [], [], 30)[0]
            openings = {b"Yes\n\n": b"# newpar\n", b"Yes\n": b"# newdoc id = %d\n" % number}
            opening = openings.get(question, b"")
            answer = process.stdout.read1()
            assert answer.startswith(opening + b"# sent_id = %d\n# text = Yes\n" % number)


@pytest.mark.parametrize(
    ("command", "question"),
    [
        ("parse --retag", b'{"words": [{"form": "Yes"}]}\n'),
        ("parse --retag", b"(S (UH Yes))\n"),
        ("parse", b"# note\n1\tYes" + b"\t_" * 8 + b"\n\n"),
        ("convert --format conllu", b"(S\n  (UH Yes))\n"),
    ],
    ids=["json", "brackets", "comments", "convert"],
)
def test_every_format_is_answered_when_a_pipe_pauses(command, question, tiny):
    arguments = command.split() + ["--model", tiny] * command.startswith("parse")
    with subprocess.Popen(COMMAND + arguments, **PIPES) as process:
        for _ in range(2):
            process.stdin.write(question)
            process.stdin.flush()
            assert select.select([process.stdout], [], [], 30)[0]
            assert b"\n1\tYes\t" in process.stdout.read1()


@pytest.mark.parametrize(("name", "status"), [("cycle.conllu", 1), ("clean.conllu", 0)])
def test_a_closed_pipe_leaves_the_status_of_check(name, status, cases):
    with subprocess.Popen([*COMMAND, "check"], **PIPES) as process:
        process.stdout.close()
        _, errors = process.communicate((cases / name).read_bytes())
    assert (process.returncode, errors) == (status, b"")


def test_a_closed_pipe_ends_quietly(cases):
    with subprocess.Popen([*COMMAND, "convert", "--format", "json"], **PIPES) as process:
        process.stdout.close()
        _, errors = process.communicate((cases / "clean.conllu").read_bytes())
    assert (process.returncode, errors) == (0, b"")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output_is_one_line():
    with open("/dev/full", "wb") as full:
        result = subprocess.run([*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE)
    assert result.returncode == 1 and result.stderr.count(b"\n") == 1


def test_parsing_ignores_the_locale_and_imports_little(tiny):
    environment = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    result = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], "parse", "--model", tiny],
        input="café".encode(),
        env=environment,
        capture_output=True,
    )
    assert "\tcafé\t" in result.stdout.decode()
    modules = result.stderr.decode().split()
    assert "tridep.core.batch" in modules and not needless(modules)


@pytest.mark.parametrize(
    ("input", "member", "limit"),
    [
        ("conllu", b"a" * 2**20, limits.LINE_CHARACTERS),
        ("tokens", b"a" * 2**20 + b"\n", limits.WORD_CHARACTERS),
        ("brackets", b"(S " * 2**18 + b"\n", limits.BRACKET_DEPTH),
    ],
    ids=["line", "word", "depth"],
)
def test_a_gigabyte_past_a_limit_is_refused_under_caps(input, member, limit, tmp_path):
    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (10, 10))
        if "asan" not in os.environ.get("LD_PRELOAD", ""):  # which reserves terabytes
            resource.setrlimit(resource.RLIMIT_DATA, (300 << 20, 300 << 20))

    (tmp_path / "big.gz").write_bytes(gzip.compress(member) * 1024)
    arguments = ["convert", tmp_path / "big.gz", "--input", input, "--format", "json"]
    result = subprocess.run(COMMAND + arguments, capture_output=True, text=True, preexec_fn=cap)
    assert result.returncode == 1 and result.stderr.count("\n") == 1
    assert "line 1" in result.stderr and f"{limit:,}" in result.stderr
