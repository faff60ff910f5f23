"""The treebanks of the boosting and convex tables, with their own tags."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np

import tridep
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.formats.head_rules import load_rules, to_dependencies
from tridep.metrics import paired_p_value
from tridep.progress import silent
from tridep.training.presets import PRESETS

TREEBANKS = ("en_ptb", "zh_gsd")


class Treebank(NamedTuple):
    data: TrainingData
    test: Examples


def one_thread(seed: int = 0) -> Run:
    return Run(PRESETS["default"].without_clusters(), seed, 1, silent)


def read(name: str, part: str) -> list[tridep.Sentence]:
    folder = Path(os.environ["TRIDEP_DATA"], name)
    if name != "en_ptb":
        return list(tridep.read(folder / f"{part}.conllu"))
    rules = load_rules("english")
    return [to_dependencies(sentence, rules) for sentence in tridep.read(folder / f"{part}.mrg")]


def load(name: str) -> Treebank:
    train, dev, test = (read(name, part) for part in ("train", "dev", "test"))
    data = train_tagging(Task(train, dev + test, gold_tags=True), one_thread()).data
    is_dev = np.arange(len(data.dev)) < len(dev)
    data.dev, tagged_test = data.dev.take(is_dev), data.dev.take(~is_dev)
    return Treebank(data, tagged_test)


def tallies(examples: Examples, heads: np.ndarray) -> np.ndarray:
    """For each sentence, its right heads and its words. Punctuation counts."""
    right = np.add.reduceat(heads == examples.heads, examples.batch.offsets[:-1])
    return np.column_stack([right, examples.batch.lengths])


def percent(counts: np.ndarray) -> float:
    return float(100 * counts[..., 0].sum() / counts[..., 1].sum())


def gain(before: np.ndarray, after: np.ndarray) -> str:
    """Of one system over another, from their `tallies`."""
    return f"{percent(after) - percent(before):+.2f} (p = {paired_p_value(before, after):.3f})"
