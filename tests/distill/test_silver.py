from dataclasses import replace

import numpy as np
import toy
import toy_phrases

from tridep.core.train.task import HeadProbabilities, SilverPart
from tridep.distill.lemmas import silver_lemmas
from tridep.distill.silver import packed, unpacked
from tridep.progress import Progress
from tridep.sentence import MultiwordToken, Sentence
from tridep.training.teaching import countdown


def test_silver_sentences_keep_all_that_a_teacher_gives():
    spaced = Sentence(["de", "o", "a b\udc80"], misc=["_", "_", "SpaceAfter=No"])
    spaced.multiword_tokens = [MultiwordToken(1, 2, "do", "SpaceAfter=No")]
    sentences = [replace(s, comments=[]) for s in toy.treebank(5) + toy_phrases.treebank(5)]
    sentences.append(spaced)
    assert sentences[5].tree and unpacked(packed(SilverPart(sentences, None))) == (sentences, None)
    likely = HeadProbabilities(np.array([[2, 0]], np.int32), np.array([[0.75, 0.25]], np.float32))
    np.testing.assert_array_equal(unpacked(packed(SilverPart([], likely)))[1], likely)


def test_the_time_left_is_for_all_the_steps_to_come(monkeypatch):
    clock, told = [0], []
    monkeypatch.setattr(countdown, "monotonic", lambda: clock[0])
    report = countdown.Countdown(told.append, {"teacher": 300, "labelling": 1200, "student": 240})

    def note(minute, *progress):
        clock[0] = 60 * minute
        report(Progress(*progress))
        return told[-1].note

    assert note(0, "teacher", 0, 1, "Go.") == "Go. Time left: about 29 minutes."
    assert note(1, "network", 1, 9) == ""
    assert note(3, "network", 5, 9) == "Time left: about 26 minutes."
    assert note(9, "network", 8, 9) == "Time left: about 25 minutes."  # it is overdue
    assert note(10, "labelling", 50, 100, "Half.") == "Half. Time left: about 14 minutes."
    assert note(14, "labelling", 60, 100) == "Time left: about 20 minutes."  # at its own pace
    assert note(30, "student", 0, 1, "Go.") == "Go. Time left: about 4 minutes."
    assert note(33, "network", 1, 4) == "Time left: about 9 minutes."


def test_a_word_gets_the_lemma_that_the_teacher_usually_gives():
    def said(*lemmas):
        return [Sentence(["Saw"], [lemma], ["VERB"]) for lemma in lemmas]

    assert silver_lemmas([said("saw", "see"), said("see", "see", "saw")]) == [
        ("Saw", "see", "VERB", "_")
    ]
    assert silver_lemmas([said("see", "_", "_")]) == []
