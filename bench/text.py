"""Tokens, words and sentences from plain text, by the official UD scorer. No parser is trained.

python -m bench.text [TREEBANK...] [--part dev]
"""

import fire

import tridep
from bench.common import header, official_scores, row, treebank
from tridep.core.threads import run_alone
from tridep.core.train.run import Run
from tridep.formats import passages
from tridep.progress import silent
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.presets import PRESETS

TREEBANKS = ("he_htb", "fr_sequoia")
SCORES = ("Tokens", "Words", "Sentences")


def main(*treebanks: str, part: str = "test") -> None:
    header("Treebank", *SCORES)
    for name in treebanks or TREEBANKS:
        train, folder = treebank(name)
        tokenizer = train_tokenizer(tridep.read(train), Run(PRESETS["default"], 0, 1, silent))
        text = (folder / f"{part}.txt").read_text("utf-8")
        sentences = run_alone(tokenizer.tokenize(list(passages(text)))).sentences()
        for sentence in sentences:  # the scorer wants a tree
            sentence.heads = [0, *[1] * (len(sentence) - 1)]
        row(name, *map(official_scores(folder / f"{part}.conllu", sentences).get, SCORES))


if __name__ == "__main__":
    fire.Fire(main)
