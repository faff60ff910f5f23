"""Self-training from a product of grammars (Huang, Harper and Petrov 2010).

    python -m bench.papers.self_training [en_ptb] [zh_sinica]

The five grammars of the teacher, each parsing alone, are also five seeds of the default preset.
"""

from dataclasses import replace
from statistics import mean

import fire

import tridep
from bench.common import data, header, row
from bench.papers.unknown_words import TREEBANKS, gain, score
from tridep.core.train.run import Run
from tridep.methods.pcfgla.parser import PhraseParser
from tridep.methods.pcfgla.train import self_training
from tridep.methods.pcfgla.train.options import THOROUGH
from tridep.methods.pcfgla.train.students import students, taught_trainer
from tridep.methods.pcfgla.train.trainer import Trainer
from tridep.progress import silent
from tridep.training.presets import PRESETS

UNKNOWN_WORDS = {"en_ptb": "signature", "zh_sinica": "last-character"}
GRAMMARS = ("One grammar", "Self-trained grammar", "The same, split once more")
PRODUCTS = ("Product of five", "Self-trained product", "That product, split once more")
TABLES = ("words", "all_words", "rare_words", "clues")


def alone(product: PhraseParser, number: int) -> PhraseParser:
    """One grammar of the product, with the pruning grammar."""
    tables = {name: getattr(product.lexicon, name) for name in TABLES}
    tables = {n: replace(t, subtags=[t.subtags[0], t.subtags[number]]) for n, t in tables.items()}
    refinements = [product.refinements[0], product.refinements[number]]
    return replace(product, refinements=refinements, lexicon=replace(product.lexicon, **tables))


def main(*names: str) -> None:
    run = Run(PRESETS["default"], 0, 1, silent)
    for name in names or UNKNOWN_WORDS:
        path, options = TREEBANKS[name]
        train, *golds = (tridep.read(data() / name / f"{p}.mrg") for p in ("train", "dev", "test"))
        trainer = Trainer(train, [], options)
        teacher = trainer.parser(trainer.refine(THOROUGH, run.random()), UNKNOWN_WORDS[name])
        with open(data() / "raw" / path, encoding="utf-8") as lines:
            text = self_training.select([*map(str.split, lines)], train, options.self_training)
        taught = taught_trainer(
            trainer, self_training.with_taught(trainer.treebank, text, teacher, run)
        )
        products = [teacher, *students(taught, teacher, True, run.random("students")).values()]
        systems = {
            title: [alone(product, number) for number in range(1, THOROUGH.grammars + 1)]
            for title, product in zip(GRAMMARS, products)
        }
        systems |= {title: [product] for title, product in zip(PRODUCTS, products)}
        scores = {t: [[score(p, gold) for p in ps] for gold in golds] for t, ps in systems.items()}
        header(name, "Dev F1", "Gain", "Test F1", "Gain", "Test tags")
        for title, results in scores.items():
            cells: list[object] = []
            for runs, baselines in zip(results, scores["One grammar"]):
                cells += [mean(run.f1 for run in runs), gain(runs * len(baselines), baselines)]
            row(title, *cells, mean(run.tags for run in results[1]))


if __name__ == "__main__":
    fire.Fire(main)
