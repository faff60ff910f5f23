import os
import shutil
import warnings
from dataclasses import replace

import numpy as np
import pytest
import tiny_encoder
import toy

import tridep
from tridep.cli.run import run
from tridep.distill import sampling
from tridep.distill.teacher import label
from tridep.training.teaching import labelling

pytestmark = pytest.mark.usefixtures("brief_networks")
TRAIN, DEV = toy.treebank(8), toy.treebank(40, seed=1)
RAW = [sentence.forms for sentence in toy.treebank(300, seed=2)]


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("TRIDEP_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(sampling, "PART_WORDS", 200)
    return tmp_path / "home"


@pytest.fixture(scope="module")
def raw(tmp_path_factory):
    path = tmp_path_factory.mktemp("raw") / "raw.txt"
    path.write_text("".join(" ".join(forms) + "\n" for forms in RAW), "utf-8")
    return path


@pytest.fixture(scope="module")
def teacher(brief_networks):
    return tridep.train(toy.treebank(100, seed=3), dev=DEV, preset="accurate")


@pytest.fixture
def labelled(monkeypatch):
    parts = []
    monkeypatch.setattr(labelling, "label", lambda *given: parts.append(1) or label(*given))
    return parts


def student(raw, **options):
    return tridep.train(TRAIN, dev=DEV, raw=raw, **{"raw_words": 900} | options)


@pytest.mark.parametrize(
    "options",
    [{"preset": preset} for preset in ("fast", "default", "accurate")]
    + [{"method": method} for method in ("boost", "convex", "stack", "tritrain")]
    + [{"gold_tags": True}],
    ids=str,
)
def test_every_student_gains_from_a_good_teacher(raw, teacher, options):
    if options.get("method") == "convex":
        pytest.importorskip("osqp")
    reports = []
    model = student(raw, teacher=teacher, progress=reports.append, **options)
    taught = model.info["teaching"]
    assert taught["kept"] == "student" and 850 < taught["words"] <= 900
    assert taught["student"]["LAS"] > taught["baseline"]["LAS"]
    notes = " ".join(report.note for report in reports)
    assert all(f"{who} on dev" in notes for who in ("Teacher", "Baseline", "Student"))


@pytest.mark.filterwarnings("ignore:.*did not help")
def test_the_own_teacher_gives_one_model_on_any_threads(raw, home, monkeypatch):
    one = tridep.train(toy.treebank(20), raw=raw, raw_words=400, threads=1)
    monkeypatch.setenv("TRIDEP_HOME", str(home / "other"))
    two, cached = (tridep.train(toy.treebank(20), raw=raw, raw_words=400, threads=2) for _ in "ab")
    assert one.checksum == two.checksum == cached.checksum


@pytest.mark.filterwarnings("ignore:.*did not help")
def test_an_encoder_teaches_once_for_all_students(raw, labelled, tmp_path):
    encoder, reports = tiny_encoder.make(tmp_path / "encoder"), []
    first = student(raw, encoder=encoder, preset="fast")
    parts = len(labelled)
    student(raw, encoder=encoder, preset="accurate", progress=reports.append)
    assert first.info["teaching"]["encoder"] == "encoder" and len(labelled) == parts > 3
    assert not any(report.stage == "encoder" for report in reports)


def test_a_student_learns_the_teachers_lemmas(tmp_path):
    sentences = toy.treebank(200, seed=4)
    for word in (word for sentence in sentences for word in sentence if word.form == "birds"):
        word.form, word.lemma = "oxen", "ox"
    raw = tmp_path / "raw.txt"
    raw.write_text("".join(" ".join(s.forms) + "\n" for s in sentences), "utf-8")
    teacher = tridep.train(sentences, dev=DEV, preset="fast")
    taught = student(raw, teacher=teacher, preset="fast", baseline=False)
    alone, words = tridep.train(TRAIN, dev=DEV, preset="fast"), "Anna watched the oxen .".split()
    assert [model.parse([words])[0].lemmas[3] for model in (alone, taught)] == ["oxen", "ox"]


def test_only_lost_parts_are_labelled_again(raw, teacher, labelled, home):
    first = student(raw, teacher=teacher, preset="fast")
    gone, cut, flipped, *_ = home.glob("teaching/*/*.npz")
    os.remove(gone)
    cut.write_bytes(cut.read_bytes()[:300])
    content = bytearray(flipped.read_bytes())
    content[-60] ^= 1  # in the zip's directory, which has no checksum of its own
    flipped.write_bytes(content)
    labelled.clear()
    assert student(raw, teacher=teacher, preset="fast").checksum == first.checksum
    assert len(labelled) == 3


def test_the_cache_may_be_deleted_at_any_time(raw, teacher, home):
    def delete(_):
        shutil.rmtree(home, ignore_errors=True)

    usual = student(raw, teacher=teacher, preset="fast")
    assert student(raw, teacher=teacher, preset="fast", progress=delete).checksum == usual.checksum


def test_a_cluster_labels_alike(raw, teacher, labelled, home, monkeypatch):
    pytest.importorskip("distributed")
    there = student(raw, teacher=teacher, preset="fast", scheduler="local", threads=1)
    assert not labelled
    monkeypatch.setenv("TRIDEP_HOME", str(home / "other"))
    assert student(raw, teacher=teacher, preset="fast").checksum == there.checksum


def test_the_baseline_is_kept_if_it_wins(raw):
    chains = [replace(s, heads=list(range(len(s)))) for s in toy.treebank(40)]
    chains = [replace(s, deprels=sorted(s.deprels, key="root".__ne__)) for s in chains]
    with pytest.warns(tridep.TridepWarning, match="did not help"):
        model = student(raw, teacher=tridep.train(chains, preset="fast"))
    assert model.info["teaching"]["kept"] == "baseline"
    assert model.parse(DEV, retag=True) == tridep.train(TRAIN, dev=DEV).parse(DEV, retag=True)


@pytest.mark.parametrize(("column", "old"), [("deprels", "det"), ("upos", "DET"), ("xpos", "DT")])
def test_a_teacher_with_other_tags_or_labels_is_refused(raw, column, old):
    other = [
        replace(s, **{column: ["other" if value == old else value for value in getattr(s, column)]})
        for s in toy.treebank(30)
    ]
    with pytest.raises(tridep.UsageError, match=f"lacks the treebank's .*'{old}'"):
        student(raw, teacher=tridep.train(other, preset="fast"))


def test_a_cache_that_cannot_be_written_only_warns(raw, teacher, monkeypatch):
    monkeypatch.setenv("TRIDEP_HOME", str(raw / "below a file"))
    with pytest.warns(tridep.TridepWarning, match="will not be kept"):
        assert student(raw, teacher=teacher, preset="fast").info["teaching"]["kept"] == "student"


def test_no_raw_words_means_no_teacher(raw, labelled):
    with warnings.catch_warnings(action="error"):
        assert "teaching" not in student(raw, raw_words=0).info and not labelled


def test_the_command_takes_no_raw_words_too(raw, labelled, tmp_path):
    tridep.write(TRAIN, tmp_path / "train")
    flags = ["--model", str(tmp_path / "m"), "--raw", str(raw), "--raw-words", "0"]
    assert run(["train", str(tmp_path / "train"), *flags]) == 0 and not labelled


def test_a_larger_sample_begins_with_the_same_parts():
    small, large = sampling.sample_parts(RAW * 2, 700), sampling.sample_parts(RAW[::-1], 1500)
    sentences = [tuple(forms) for part in large for forms in sampling.sentences_of(part)]
    assert small[:-1] == large[: len(small) - 1] and len(small) > 2
    assert len(set(sentences)) == len(sentences) and 1480 < sum(map(len, sentences)) <= 1500


def test_silver_data_has_the_teachers_trees_and_probabilities(teacher):
    words = [forms[::-1] for forms in RAW[:30]]
    sentences, (heads, probabilities) = label(teacher._pipeline.analyzer, words)
    tree = [head for sentence in teacher.parse(words) for head in sentence.heads]
    assert [head for s in sentences for head in s.heads] == tree == heads[:, 0].tolist()
    np.testing.assert_allclose(probabilities.sum(axis=1), 1, rtol=1e-5)
    assert probabilities[:, 0].min() >= 0.3 and probabilities[:, 1].max() > 0.1
    assert (np.diff(probabilities[:, 1:]) <= 0).all() and (heads[:, 1] != heads[:, 0])[
        probabilities[:, 1] > 0
    ].all()
