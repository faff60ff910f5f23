"""What adapting an English model gains on a new domain, and loses on the old.

python -m bench.adapting [MODEL...] [--raw FILE] [--trees N] [--seed N]

It learns from every second document of GUM's dev file, or from N trees of those, and is scored on
the other documents and on EWT's test file. Each figure is a change from the model as it was.
"""

import warnings
from itertools import accumulate

import fire

import tridep
from bench.common import data, header, row

SCORES = {"las": "LAS", "upos": "UPOS", "feats": "FEATS", "lemmas": "lemmas"}


def main(*models: str, raw: str | None = None, trees: int | None = None, seed: int = 0) -> None:
    gum = tridep.read(data() / "en_gum" / "dev.conllu")
    documents = list(accumulate(s.comment("newdoc id") is not None for s in gum))
    new, other = ([s for s, n in zip(gum, documents) if n % 2 == half] for half in (1, 0))
    tests = {"GUM": other, "EWT": tridep.read(data() / "en_ewt_2.16" / "test.conllu")}
    samples = [
        new[:: len(new) // count][:count] for count in ([trees] if trees else [len(new), 10])
    ]

    def scores(model: tridep.Model) -> list[float]:
        each = (tridep.evaluate(gold, model.parse(gold, retag=True)) for gold in tests.values())
        return [getattr(result, name) for result in each for name in SCORES]

    warnings.simplefilter("ignore", tridep.TridepWarning)  # the column `Kept` says it
    header("Model", "Trees", "Kept", *(f"{a} {b}" for a in tests for b in SCORES.values()))
    for name in models or ("en", "en-fast"):
        before = scores(old := tridep.load(name))
        for sample in samples:
            model = tridep.train(sample, resume=old, raw=raw, seed=seed, threads=1)
            changes = (f"{after - first:+.2f}" for first, after in zip(before, scores(model)))
            row(f"`{name}`", len(sample), model.info["adapting"]["kept"], *changes)


if __name__ == "__main__":
    fire.Fire(main)
