"""Three ways to get more from a teacher: LAS on en_ewt's dev file, with 1,000 trees.

    python -m bench.lessons TEACHER [--words N]

The teacher is a saved model. Each student reads N of its words, and no word clusters.
"""

from collections.abc import Iterable
from dataclasses import replace

import fire
import numpy as np

import tridep
from bench.common import data, header, row
from bench.raw_text import read, treebank
from tridep.catalogue.cache import home
from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Run
from tridep.core.train.task import HeadChances, Lesson, Task
from tridep.distill.lessons import Lessons, sample_parts
from tridep.progress import silent
from tridep.tokenizer.tokenizer import tokenized
from tridep.training.fitting import Fitting
from tridep.training.methods import method_named
from tridep.training.presets import PRESETS
from tridep.training.teaching import label_missing

POOL = 4  # times as many words to choose from


def most_disputed(lessons: Iterable[Lesson], baseline: tridep.Model, words: int) -> list[Lesson]:
    """The sentences with the largest share of heads on which baseline and teacher differ."""
    taught = [sentence for lesson in lessons for sentence in lesson.sentences]
    parsed = baseline.parse([sentence.forms for sentence in taught])
    order = np.argsort([np.equal(a.heads, b.heads).mean() for a, b in zip(taught, parsed)])
    chosen = order[np.cumsum([len(taught[i]) for i in order]) <= words]
    return [Lesson([taught[i] for i in np.sort(chosen)], None)]


def trees_only(lesson: Lesson) -> Lesson:
    assert lesson.chances
    heads = lesson.chances.heads[:, :1]
    return Lesson(lesson.sentences, HeadChances(heads, np.ones(heads.shape, np.float32)))


def main(teacher: str, words: int = 100_000) -> None:
    model, task = tridep.load(teacher), Task(treebank("en"), read("en", "dev"))
    tokenizer = model._pipeline.tokenizer
    text = RawText(data() / "raw" / "en.txt", None, lambda items: tokenized(tokenizer, items))
    pool = Lessons(str(home() / "teaching" / model.checksum[:32]), sample_parts(text, POOL * words))
    label_missing(pool, model, None, Run(PRESETS["default"], 0, 1, silent))
    sample = [pool[i] for i in range(len(pool) // POOL)]

    def student(preset: str, taught: list[Lesson]) -> tridep.Model:
        method, run = method_named(PRESETS[preset].method), Run(PRESETS[preset], 0, 1, silent)
        fitting = Fitting(method, method.options(), run, tokenizer, {"method": method.name})
        return fitting.fit(replace(task, taught=taught))

    def show(title: str, preset: str, usual: tridep.Model, other: tridep.Model) -> None:
        parses = [each.parse(task.dev, retag=True) for each in (usual, other)]
        scores = tridep.evaluate(task.dev, parses[1], against=parses[0])
        row(title, f"`{preset}`", usual.info["dev"]["LAS"], scores.las, f"{scores.p_value:.3f}")

    header("Change", "Student", "Usual", "Changed", "p")
    usual = {preset: student(preset, sample) for preset in ("default", "accurate")}
    plain = student("accurate", list(map(trees_only, sample)))
    show("Trees, without the heads' probabilities", "accurate", usual["accurate"], plain)
    disputed = student("default", most_disputed(pool, student("default", []), words))
    show("The sentences that the baseline disputes most", "default", usual["default"], disputed)
    for preset, first in usual.items():
        last = tridep.train(task.train, dev=task.dev, resume=first, threads=1)
        show("A last pass on the treebank", preset, first, last)


if __name__ == "__main__":
    fire.Fire(main)
