"""Structured boosting (Wang, Lin and Schuurmans 2007) and its extension, with gold tags.

    python -m bench.papers.boosting [en_ptb] [zh_gsd] [--paper] [--rules] [--pairs all]

`--paper` takes the paper's rule and templates, and `--rules` compares its four rules. Scores are
on the test files, and p is from a paired randomisation test over sentences.
"""

from dataclasses import replace

import fire
import numpy as np

from bench.papers.data import TREEBANKS, gain, load, one_thread, percent, tallies
from tridep.dependency.labeller import Labeller
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.pruner import train_pruner
from tridep.methods.boost.parser import LinkParser
from tridep.methods.boost.train.method import Options, Treebank, boost

PAPER = {"rule": "additive", "templates": "paper"}


def scores(test: Examples, heads: np.ndarray) -> str:
    """Dependency accuracy, root accuracy and complete match."""
    counts = tallies(test, heads)
    roots, whole = heads[test.heads == 0] == 0, counts[:, 0] == counts[:, 1]
    return f"{percent(counts):.2f} | {100 * roots.mean():.1f} | {100 * whole.mean():.1f}"


def tables(name: str, options: Options, rules: bool) -> None:
    (data, test), run = load(name), one_thread()
    treebank = Treebank(data.train, train_pruner(data.train, run), options)

    def rounds(**settings: object) -> list[np.ndarray]:
        models = boost(treebank, replace(options, **settings), run)
        parsers = (LinkParser(treebank.pruner, model, Labeller(None)) for model in models)
        return [parser.parse(test.batch).heads for parser in parsers]

    static, dynamic = rounds(features="static"), rounds()
    single = rounds(rounds=1, lambda_=1.0)[0] if options.is_extension else dynamic[0]
    print(f"\n{name}\n\n| Model | DA | RA | CM |")
    rows = {"The pruner alone": treebank.pruner.prune(test.batch).backbone, "One fit": single}
    for features, parses in (("Static", static), ("Dynamic", dynamic)):
        rows |= {f"{features}, round {i}": heads for i, heads in enumerate(parses, 1)}
    for row, heads in rows.items():
        print(f"| {row} | {scores(test, heads)} |")
    effects = {"Dynamic features": (static[-1], dynamic[-1]), "Rounds": (single, dynamic[-1])}
    for rule in ("m1", "m2", "logistic") if rules else ():
        effects[f"Rounds, by {rule}"] = single, rounds(rule=rule)[-1]
    for effect, both in effects.items():
        print(f"{effect}: {gain(*(tallies(test, heads) for heads in both))}", flush=True)


def main(*names: str, paper: bool = False, rules: bool = False, pairs: str = "kept") -> None:
    for name in names or TREEBANKS:
        tables(name, Options(pairs=pairs, **(PAPER if paper or rules else {})), rules)


if __name__ == "__main__":
    fire.Fire(main)
