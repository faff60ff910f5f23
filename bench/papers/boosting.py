"""The tables of Wang, Lin and Schuurmans (2007), on the test files, with gold tags.

python -m bench.papers.boosting [en_ptb] [zh_gsd]
"""

from dataclasses import replace

import fire
import numpy as np

from bench.papers.data import TREEBANKS, load, one_thread, percent, tallies
from tridep.dependency.train.examples import Examples
from tridep.dependency.train.pruner import train_pruner
from tridep.methods.boost.train.method import LinkLearner, Options, boost
from tridep.methods.boost.train.rules import RULES
from tridep.metrics.significance import paired_p_value


def scores(test: Examples, heads: np.ndarray) -> str:
    """Dependency accuracy, root accuracy and complete match."""
    counts = tallies(test, heads)
    roots, whole = heads[test.heads == 0] == 0, counts[:, 0] == counts[:, 1]
    return f"{percent(counts):.2f} | {100 * roots.mean():.1f} | {100 * whole.mean():.1f}"


def tables(name: str) -> None:
    (data, test), run, defaults = load(name), one_thread(), Options()
    pruner = train_pruner(data.train, run)
    parses: dict[tuple[str, str], list[np.ndarray]] = {}
    for features, rules in (("static", list(RULES)), ("dynamic", ["additive"])):
        options = replace(defaults, features=features)
        learner = LinkLearner(data.train, pruner, options, run)
        candidates = learner.pruner.prune(test.batch)
        for rule in rules:
            models = boost(learner, replace(options, rule=rule), run)
            parses[features, rule] = [model.decode(test.batch, candidates) for model in models]
    static, dynamic = parses["static", "additive"], parses["dynamic", "additive"]
    print(f"\n{name}; the pruner alone: {scores(test, candidates.backbone)}\n")
    print("| Round | Static DA | RA | CM | Dynamic DA | RA | CM |")
    for round_, both in enumerate(zip(static, dynamic), 1):
        print(f"| {round_} | {' | '.join(scores(test, heads) for heads in both)} |")
    for effect, heads in (("four rounds", static[-1]), ("dynamic features", dynamic[0])):
        before, after = tallies(test, static[0]), tallies(test, heads)
        gain = percent(after) - percent(before)
        print(f"{effect}: {gain:+.2f} DA, p = {paired_p_value(before, after):.3f}")
    print(f"\n| Round | {' | '.join(RULES)} |")
    for round_, row in enumerate(zip(*(parses["static", rule] for rule in RULES)), 1):
        print(f"| {round_} | {' | '.join(f'{percent(tallies(test, h)):.2f}' for h in row)} |")


def main(*names: str) -> None:
    for name in names or TREEBANKS:
        tables(name)


if __name__ == "__main__":
    fire.Fire(main)
