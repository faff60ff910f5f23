import lzma
import random
import shutil
import string
from collections import Counter

import pytest
import saved_models
import toy

import tridep
from tridep.distill import sampling
from tridep.downloading import web_text
from tridep.progress import silent
from tridep.training.teaching import labelling

STYLE = web_text.Style.of(toy.treebank(100))
PROSE = list(dict.fromkeys(s.text for s in toy.treebank(1500, seed=5) if len(s) > 6))


def xz(*documents):
    text = "\n\n".join("\n".join(lines) for lines in documents) + "\n"
    return lzma.compress(text.encode(errors="surrogateescape"), preset=0)


def fetch(words=100_000, style=STYLE):
    return web_text.fetch_text("fi", style, words, silent).decode().split("\n\n")[:-1]


def test_the_default_address_is_that_of_cc_100(monkeypatch):
    monkeypatch.delenv("TRIDEP_TEXT_URL")
    url = web_text.HOST.url(web_text.text_path("zh-Hans"))
    assert url == "https://data.statmt.org/cc-100/zh-Hans.txt.xz"


def test_junk_and_repeats_are_dropped(mirror):
    good = [*PROSE[:5], "The farmer watched 12 birds in the garden."]
    junk = [
        "Home",
        "12.50 13.75 19.00 22.10 31.40 and 44.90",
        "Это совсем другой язык, и другие буквы.",
        "THE FARMER WATCHED THE OLD GARDEN",
        "cheap boats " * 20,
        "The farmer is at https://example.org/farmer/garden today.",
        "<p>The farmer watched the garden again.</p>",
        "Home | The garden | The teacher | Contact",
        "The farmer watched the caf\udce9 in the garden.",
        "The farmer watched \0 the bird in the garden.",
        "The farmer watched the garden" + "!" * 12,
        " ".join(PROSE * 2),
        "The farmer watched 345 birds in the garden!",
    ]
    mirror.texts["fi"] = xz(good, junk, good)
    assert sorted(fetch()) == sorted(good)


def test_a_script_without_spaces_is_no_junk(mirror):
    words = ["我们", "今天", "去", "学校", "看", "书", "boat", "。"]
    style = web_text.Style.of([tridep.Sentence(words, misc=["SpaceAfter=No"] * 8)])
    mirror.texts["fi"] = xz(["今天我们看书，我们去学校看TV。", "A boat to a bat, a tab."])
    assert fetch(style=style) == ["今天我们看书，我们去学校看TV。"]


def test_a_long_document_gets_no_more_than_its_share(mirror):
    documents = [PROSE[:200], *(PROSE[i : i + 10] for i in range(200, 400, 10))]
    mirror.texts["fi"] = xz(*documents)
    found = fetch(sum(map(len, PROSE[:400])) / STYLE.word_length / web_text.SPARE / 3)
    shares = Counter(i for i, lines in enumerate(documents) for line in found if line in lines)
    assert len(shares) == 21 and max(shares.values()) <= 10 and 110 < len(found) < 160


def test_only_the_start_of_a_file_is_read(mirror):
    noise = "".join(random.Random(0).choices(string.ascii_letters + "\n", k=100_000))
    mirror.texts["fi"], mirror.faults = xz(PROSE, [noise]), ["cut"]
    assert 450 < len(" ".join(fetch(500)).split()) < 750 and len(mirror.requests) == 1


def test_endless_junk_is_given_up(mirror, monkeypatch):
    monkeypatch.setattr(web_text, "TRIAL_LINES", 50)
    mirror.texts["fi"] = xz(["Это совсем другой язык, и другие буквы."] * 100, PROSE)
    with pytest.raises(tridep.InputError, match="treebank's script.*--raw FILE"):
        fetch()


@pytest.mark.parametrize("fault", ["cut", "cut unsized", "flipped", "empty", 503])
def test_a_passing_fault_is_tried_again(mirror, fault):
    mirror.texts["fi"], mirror.faults = xz(PROSE[:50]), [fault]
    assert sorted(fetch()) == sorted(PROSE[:50]) and len(mirror.requests) == 2


@pytest.mark.parametrize(("fault", "cause"), [(404, "404"), ("html", "HTML page")])
def test_a_lasting_fault_names_the_mirror(mirror, fault, cause):
    mirror.texts["fi"], mirror.faults = xz(PROSE[:50]), [fault]
    with pytest.raises(tridep.TridepError, match=f"{cause}.*TRIDEP_TEXT_URL"):
        fetch()


@pytest.mark.usefixtures("brief_networks")
def test_teaching_goes_on_after_each_stop(cli, mirror, home, monkeypatch):
    monkeypatch.setattr(sampling, "PART_WORDS", 200)
    mirror.texts["fi"], encoder = xz(PROSE), str(saved_models.ENCODER)
    labelled, label, notes = [], labelling.label, []
    monkeypatch.setattr(labelling, "label", lambda *given: labelled.append(1) or label(*given))

    def run_until(stage, done=0):
        def report(progress):
            notes.append(progress.note)
            if progress.stage == stage and progress.done >= done:
                raise KeyboardInterrupt

        with pytest.raises(KeyboardInterrupt):
            options = {"teach": True, "raw_words": 900, "encoder": encoder, "threads": 1}
            tridep.download("fi", progress=report, **options)

    for stop in [("teacher",), ("labelling", 2), ("student",)]:
        run_until(*stop)
    flags = ["--teach", "--raw-words", "900", "--encoder", encoder]
    status, out, errors = cli("download", "fi", *flags)
    assert status == 0 and mirror.requests.count("/fi.txt.xz") == 1 and len(labelled) == 5
    assert sum(note.startswith("Training a teacher. Time left") for note in notes) == 2
    assert "Training a teacher" not in errors and "5 of 5 parts are on disk" in errors
    assert "commoncrawl.org/terms-of-use" in out and "--teach" not in out
    info = tridep.load("fi").info
    assert (info["preset"], info["teaching"]["kept"]) == ("accurate", "student")
    assert 850 < info["teaching"]["words"] <= 900 and "baseline" not in info["teaching"]

    shutil.rmtree(home / "teaching")
    asked = len(mirror.requests)
    assert all(cli("download", "fi", *given)[1] == out for given in ([], ["--teach"], flags))
    assert len(mirror.requests) == asked
