"""A made-up bracketed treebank, in which only latent symbols can tell where a PP attaches."""

import random
from functools import cache

from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.formats.brackets import read_brackets
from tridep.methods.pcfgla.train import method as pcfgla
from tridep.progress import silent
from tridep.training.presets import PRESETS


def read(*lines):
    return list(read_brackets(lines, "toy.mrg"))


def _stem(rng):
    return "".join(rng.choices("bdkmt", k=2)) + rng.choice("aou") + rng.choice("bdkmt")


def _noun_phrase(rng, deep=True):
    adjective = f"(JJ {_stem(rng)}ish) " * (rng.random() < 0.4)
    phrase = f"(NP (DT the) {adjective}(NN {_stem(rng)}er))"
    if deep and rng.random() < 0.3:
        return f"(NP {phrase} (PP (IN of) {_noun_phrase(rng, deep=False)}))"
    return phrase


def _line(rng):
    subject = "(NP-SBJ (PRP we))" if rng.random() < 0.3 else _noun_phrase(rng)
    place = f"(PP (IN in) {_noun_phrase(rng)})" * (rng.random() < 0.4)
    rest = _noun_phrase(rng) + place
    if rng.random() < 0.2:
        rest = f"(S (NP (-NONE- *)) (VP (VBG {_stem(rng)}ing)))"
    return f"( (S {subject} (VP (VBD {_stem(rng)}ed) {rest}) (. .)))"


def treebank(size, seed=0):
    rng = random.Random(seed)
    return read(*(_line(rng) for _ in range(size)))


def train(sentences, raw=None, *, preset="fast", seed=0, threads=1, **options):
    task, run = (
        Task(sentences, treebank(20, seed=1), raw=raw),
        Run(PRESETS[preset], seed, threads, silent),
    )
    return pcfgla.train(task, pcfgla.METHOD.read_options(options), run).parser


@cache
def parser():
    return train(treebank(150), cycles=3, iterations=40, binarize="left", unknown_words="signature")
