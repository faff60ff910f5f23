"""The encoder's speed beside that of model format 3, on a treebank's dev file.

python -m bench.encoder [TREEBANK...]
"""

from functools import partial

import fire

import tridep
from bench.common import header, least_seconds, row, treebank
from tridep.nn.encoder.encoder import Encoder
from tridep.training.presets import DEFAULT_ENCODER

WORDS = 800


def main(*names: str) -> None:
    old, new = Encoder(DEFAULT_ENCODER, recipe=2), Encoder(DEFAULT_ENCODER)
    header("Treebank", "Words a CPU second, format 3", "Now", "Ratio")
    for name in names or ("en_ewt", "ug_udt"):
        sentences = [s.forms for s in tridep.read(treebank(name)[1] / "dev.conllu")]
        sample = sentences[:: 1 + sum(map(len, sentences)) // WORDS]
        words = sum(map(len, sample))
        before, now = (words / least_seconds(partial(e.encode, sample), 2) for e in (old, new))
        row(name, round(before), round(now), now / before)


if __name__ == "__main__":
    fire.Fire(main)
