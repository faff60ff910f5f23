import errno
import json
import os
import re
import shlex
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import toy
from loaded import needless
from mirror import archive

import tridep
from tridep.downloading import api

pytestmark = pytest.mark.usefixtures("brief_networks")


def files(home):
    return [path.name for path in home.rglob("*") if path.is_file() and path.suffix != ".lock"]


def test_a_download_ends_with_scores_licence_and_a_command(cli, mirror, home, tmp_path):
    status, out, errors = cli("download", "Finnish")
    assert status == 0 and files(home) == ["fi_tdt.tridep"]
    assert re.match(r"fi_tdt has 162,\d+ training words.* accurate takes about \d+ minutes", errors)
    model, gold = tridep.load("fi"), toy.treebank(8, seed=2)
    assert model.info["preset"] == "accurate" and "tridep download fi_tdt --teach" in out
    las = tridep.evaluate(gold, model.parse(gold, retag=True)).las
    assert re.search(f"Test, gold words .*LAS {las:.2f}", out) and "Test, plain text" in out
    assert "CC BY-SA 4.0" in out and "commercial" not in out
    _, text, _, _, *command = shlex.split(out.partition("Try")[2])
    (tmp_path / "text").write_text(text)
    assert command == ["parse", "--model", "fi"] and "\troot\t" in cli(*command, "text")[1]

    facts = json.loads(cli("info", "fi", "--json")[1])
    assert (facts["test"]["LAS"], facts["licence"]) == (round(las, 2), "CC BY-SA 4.0")
    assert facts["treebank"]["name"] == "fi_tdt" and facts["treebank"]["sentences"] == 30
    assert cli("download", "fi")[1] == out and len(mirror.requests) == 1
    assert json.loads(cli("download", "fi", "--json")[1])["test"] == facts["test"]
    assert re.findall(r"(\w+) .*installed", cli("download", "--list")[1]) == ["fi_tdt"]


def test_a_non_commercial_licence_is_spelled_out(cli):
    assert re.search(
        "non-commercial use only.*it_markit", cli("download", "it", "--preset", "fast")[1]
    )
    assert tridep.load("it").info["non_commercial"]


def test_the_list(cli, mirror):
    assert len(cli("download", "--list")[1].splitlines()) == 1 + 169
    entries = json.loads(cli("download", "fi", "--list", "--json")[1])
    assert [(e["code"], e["default"]) for e in entries] == [("fi_tdt", True), ("fi_ftb", False)]
    assert not mirror.requests


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("", 2, "name a language"),
        ("Finish", 2, "Did you mean Finnish"),
        ("fi --preset quick", 2, "no preset 'quick'"),
        ("fi --raw-words 5", 2, "Add --teach"),
        ("fi --teach --raw-words 0", 2, "from 1 up"),
        ("fi --teach --preset best", 2, "Leave one out"),
        ("Gothic --teach", 2, "CC-100 has no Gothic to teach with. Give text like the treebank's"),
        ("sr --teach", 2, "in Cyrillic script"),
        ("sa --teach", 2, "--raw FILE"),
        ("fi --raw absent.txt", 1, "cannot read absent.txt"),
    ],
)
def test_a_mistake_is_found_before_the_fetch(cli, mirror, arguments, status, message):
    result = cli("download", *arguments.split())
    assert result[0] == status and message in result[2] and not mirror.requests


def test_only_other_options_or_damage_train_anew(mirror, home, model, monkeypatch, tmp_path):
    calls = []

    def train(sentences, dev, threads, progress, **options):
        calls.append(options)
        return model

    monkeypatch.setattr(api, "train", train)
    (tmp_path / "raw.txt").touch()
    asked = [{}, {"preset": "fast"}, {"encoder": "name"}, {"raw": "raw.txt"}]
    kept = [{}, {"preset": "default"}]  # which is that of `model`
    for options in [*asked, *kept, {"raw": "raw.txt"}, {"force": True}]:
        assert tridep.download("fi", **options).checksum == tridep.load("fi_tdt").checksum
    (home / "models" / "fi_tdt.tridep").write_bytes(b"damaged")
    tridep.download("fi")
    trained = [*asked, {"raw": "raw.txt"}, {}, {}]
    assert calls == [{"preset": "accurate"} | options for options in trained]


def test_english_stays_the_bundled_model(cli, mirror):
    status, out, errors = cli("download", "English")
    assert status == 0 and "comes with tridep" in errors and not mirror.requests
    assert out.endswith("--model en\n")
    assert cli("download", "en", "--preset", "fast")[1].endswith("--model en_ewt\n")
    assert tridep.load("en_ewt").info["preset"] == "fast"
    assert tridep.load("English").checksum == tridep.load().checksum


def test_training_parts_are_joined_and_dev_and_test_may_be_missing(cli, mirror, splits):
    parts = {f"fi_tdt-ud-train-{name[:2]}.conllu": text.rstrip() for name, text in splits.items()}
    mirror.releases["UD_Finnish-TDT"] = archive(parts)
    assert "Dev, gold words" in cli("download", "fi", "--preset", "fast")[1]
    assert tridep.load("fi").info["treebank"]["sentences"] == 44


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (rb"(?m)^([\d-]+)\t[^\t]+", rb"\1\t_", "comes without words"),
        (rb"(?s).*", b"", "comes without words"),
        (rb"\t0\troot", b"\t99\troot", "malformed"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*skipped")
def test_a_treebank_that_cannot_teach_leaves_nothing(mirror, splits, home, old, new, message):
    train = re.sub(old, new, splits["train"])
    mirror.releases["UD_Finnish-TDT"] = archive({"fi_tdt-ud-train.conllu": train})
    with pytest.raises(tridep.InputError, match=message):
        tridep.download("fi")
    assert files(home) == []


@pytest.mark.parametrize("bad", [b"\t99\troot", b"\troot", b"\t0\tr\xe9"])
def test_a_bad_sentence_is_skipped_with_a_warning(cli, mirror, splits, home, bad):
    spoiled = {f"fi_tdt-ud-{k}.conllu": v.replace(b"\t0\troot", bad, 1) for k, v in splits.items()}
    mirror.releases["UD_Finnish-TDT"] = archive(spoiled)
    status, out, errors = cli("download", "fi", "--preset", "fast")
    assert status == 0 and "Test, plain text" in out and str(home) not in errors
    assert len(re.findall(r"warning: fi_tdt-ud-\w+.conllu: skipped \d malformed", errors)) == 3
    assert tridep.load("fi").info["treebank"]["sentences"] == 29 and "tridep check" not in errors


def test_a_large_treebank_says_first_what_it_takes(cli):
    first, second, *_ = cli("download", "ru", "--threads", "1")[2].splitlines()
    assert "1,727,873 training words" in first and "--preset default" in second


def test_two_downloads_at_once_fetch_and_train_once(mirror):
    mirror.faults, waiting = ["stall"], threading.Event()

    def report(progress):
        if progress.stage == "waiting":
            waiting.set()

    with ThreadPoolExecutor() as pool:
        both = [pool.submit(tridep.download, "fi", preset="fast", progress=report) for _ in "12"]
        assert waiting.wait(60)
        mirror.released.set()
    assert {each.result().checksum for each in both} == {tridep.load("fi").checksum}
    assert len(mirror.requests) == 1


def test_a_kill_leaves_no_model_and_no_lock(mirror, home):
    mirror.faults = ["stall"]
    with subprocess.Popen([sys.executable, "-m", "tridep", "download", "fi"]) as process:
        was_fetching = mirror.asked.wait(60)
        process.kill()
    assert was_fetching
    with pytest.raises(tridep.ModelError, match="not installed"):
        tridep.load("fi")
    tridep.download("fi", preset="fast")
    assert files(home) == ["fi_tdt.tridep"]


@pytest.mark.parametrize("writer", ["shutil.copyfileobj", "os.fsync"])
def test_a_full_disk_keeps_the_old_model(home, model, monkeypatch, writer):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(api, "train", lambda *_, **__: model)
    old = tridep.download("fi")
    monkeypatch.setattr(writer, full)
    with pytest.raises(tridep.TridepError, match="no space left"):
        tridep.download("fi", force=True)
    assert files(home) == ["fi_tdt.tridep"] and tridep.load("fi").checksum == old.checksum


def test_parsing_by_name_needs_no_network_code(home, model):
    (home / "models").mkdir(parents=True)
    model.save(home / "models" / "fi_tdt.tridep")
    script = "import sys, tridep; tridep.load('fi').parse('It works.'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not needless(modules) and not {"http.client", "socket", "ssl"} & set(modules)
