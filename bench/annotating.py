"""The annotation loop, with a treebank's own trees in the place of an annotator's.

python -m bench.annotating [TREEBANK] [--rounds N]
"""

import random
from itertools import accumulate

import fire

import tridep
from bench.common import header, row, treebank
from tridep.pipeline.selection import least_certain

FIRST, ROUND = 100, 50  # trees


def main(name: str = "wo_wtb", rounds: int = 2) -> None:
    path, folder = treebank(name)
    trees, test = tridep.read(path), tridep.read(folder / "test.conllu")
    chosen, pool = trees[:FIRST], {sentence.line: sentence for sentence in trees[FIRST:]}
    shuffled = chosen + random.Random(0).sample(trees[FIRST:], len(pool))

    def trained(sentences: list[tridep.Sentence]) -> tuple[tridep.Model, float]:
        model = tridep.train(sentences, threads=1)
        return model, tridep.evaluate(test, model.parse(test, retag=True, threads=1)).las

    header("Round", "Trees", "Words", "LAS", "LAS, with as many words at random")
    for number in range(rounds + 1):
        words, (model, las) = sum(map(len, chosen)), trained(chosen)
        count = sum(total <= words for total in accumulate(map(len, shuffled)))
        row(number, len(chosen), f"{words:,}", las, trained(shuffled[:count])[1] if number else "")
        if number < rounds:
            parsed = model.stream(list(pool.values()), retag=True, confidence=True, threads=1)
            chosen = chosen + [pool.pop(each.line) for each in least_certain(parsed, ROUND)]


if __name__ == "__main__":
    fire.Fire(main)
