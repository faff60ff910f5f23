"""What a treebank is worth with half of its heads blank, or learned in two goes.

python -m bench.partial [TREEBANK]
"""

import random
from dataclasses import replace

import fire

import tridep
from bench.common import header, official_scores, row, treebank


def half_blank(sentence: tridep.Sentence, rng: random.Random) -> tridep.Sentence:
    arcs = [
        arc if rng.random() < 0.5 else (None, "_") for arc in zip(sentence.heads, sentence.deprels)
    ]
    heads, deprels = map(list, zip(*arcs))
    return replace(sentence, heads=heads, deprels=deprels)


def main(name: str = "wo_wtb") -> None:
    path, folder = treebank(name)
    train, dev, test = tridep.read(path), folder / "dev.conllu", folder / "test.conllu"
    rng, half = random.Random(0), len(train) // 2

    def score(title: str, sentences: list[tridep.Sentence], **options: object) -> tridep.Model:
        model = tridep.train(sentences, dev=dev, threads=1, **options)
        row(title, official_scores(test, model.parse(tridep.read(test), retag=True))["LAS"])
        return model

    header("Training data", "LAS")
    score("Half of the heads and their labels blank", [half_blank(s, rng) for s in train])
    first = score("The first half of the sentences", train[:half])
    score("That model, resumed on the second half", train[half:], resume=first)


if __name__ == "__main__":
    fire.Fire(main)
