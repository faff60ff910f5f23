"""The tables of Søgaard and Rishøj (2010), on test files with gold tags, no FEATS or lemmas.

python -m bench.papers.tritraining [da_ddt] [pt_bosque] [--only paper|default] [--threads N]
"""

import os
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import fire
import numpy as np

import tridep
from bench.papers.s3vm import ArcClassifier
from tridep.core.train.raw_text import RawText
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.parser import Trees
from tridep.dependency.train.analyzer import train_tagging
from tridep.methods.tritrain.train import method as tritraining
from tridep.progress import silent
from tridep.sentence import BLANK, Sentence
from tridep.tokenizer.tokenizer import tokenized
from tridep.tokenizer.train.tokenizer import train_tokenizer
from tridep.training.presets import PRESETS

TREEBANKS = {"da_ddt": ("conll", "da.txt"), "pt_bosque": ("conllu", "pt.txt")}
TRIAD = ("mst2", "malt/mst2", "malt/mst1")
BASELINES = ("self-training", "bootstrap", "co-forest", "tri-training")
RAW_SENTENCES, BASELINE_SENTENCES = 100_000, 10_000
COLUMNS = ("las", "uas", "label_accuracy", "labelled_complete_match")

Parses = dict[str, list[Sentence]]


def read(path: Path) -> list[Sentence]:
    # In pt_bosque, XPOS names the word's syntactic function, and only the training file has it.
    hidden = ("feats", "lemmas", "xpos") if path.parent.name == "pt_bosque" else ("feats", "lemmas")
    return [replace(s, **{name: [BLANK] * len(s) for name in hidden}) for s in tridep.read(path)]


def spell_out(trees: Trees, sentences: list[Sentence], labels: list[str]) -> list[Sentence]:
    heads, names = trees.heads.tolist(), [labels[label] for label in trees.labels]
    spans = pairwise([0, *accumulate(map(len, sentences))])
    return [replace(s, heads=heads[a:b], deprels=names[a:b]) for s, (a, b) in zip(sentences, spans)]


def as_published(
    train: list[Sentence], test: list[Sentence], path: Path, run: Run
) -> tuple[Parses, Parses]:
    """The parses of the main table, and those of the baselines, all from one triad."""
    text = RawText(path, None, partial(tokenized, train_tokenizer(train, run)))
    data = train_tagging(Task(train, test, gold_tags=True, raw=text), run).data
    options, batch = tritraining.Options(triad="paper"), data.dev.batch
    seen, unseen = tritraining.split(data.train, options.held_out, run.random("held out"))
    triad = tritraining.train_triad(replace(data, train=seen), options.triad, run)
    parses = triad.parse(batch)

    spell = partial(spell_out, sentences=test, labels=data.labels)

    def learn(learner: str, raw: np.ndarray, vote: float | None = None) -> list[Sentence]:
        settings = replace(options, learner=learner)
        parser = tritraining.train_classifiers(triad, unseen, raw, settings, run)
        return spell(replace(parser, vote=vote or parser.vote).combine(batch, parses))

    batches = data.raw(RAW_SENTENCES)
    first = []
    while sum(len(part) for part, _ in first) < BASELINE_SENTENCES and (part := next(batches, 0)):
        first.append((part, triad.parse(part)))
    some = np.concatenate([triad.points(*parsed) for parsed in first], axis=1)
    raw = np.concatenate([some, tritraining.points_of(triad, batches)], axis=1)
    main = dict(zip(TRIAD, map(spell, parses)))
    main["vote of the three"] = learn("supervised", raw[:, :0], vote=100)
    main["forests, no raw text"] = learn("supervised", raw[:, :0])
    main["tri-training"] = learn("tri-training", raw)
    classifier = ArcClassifier(triad)
    classifier.fit((unseen.batch, triad.parse(unseen.batch)), unseen.heads, first)
    baselines = {"S3VM": spell(Trees(classifier.heads(batch, parses), parses[0].labels))}
    return main, baselines | {learner: learn(learner, some) for learner in BASELINES}


def by_default(train: list[Sentence], test: list[Sentence], raw: Path, threads: int) -> Parses:
    settings = {"dev": train[:1], "gold_tags": True, "threads": threads}  # neither tunes on dev
    stack = tridep.train(train, method="stack", **settings)
    whole = tridep.train(train, method="tritrain", raw=raw, **settings)
    analyzer = whole._pipeline.analyzer
    batch = analyzer.tag(test, retag=False)
    stacked = analyzer.parser.triad.parse(batch)[1]
    return {
        "default stack": stack.parse(test),
        "default triad's stacked parser": spell_out(stacked, test, analyzer.labels),
        "default tritrain": whole.parse(test),
    }


def table(title: str, columns: list[str], rows: dict[str, list[str]]) -> None:
    print(f"| {title} | {' | '.join(columns)} |\n" + "|---" * (len(columns) + 1) + "|")
    print(*(f"| {name} | {' | '.join(row)} |" for name, row in rows.items()), "", sep="\n")


def reduction(score: float, base: float) -> str:
    return f"{100 * (score - base) / (100 - base):+.1f}%"


def report(name: str, test: list[Sentence], systems: Parses) -> None:
    """Error reductions and p-values are against the better stacked parser."""
    scores = {
        system: tridep.evaluate(test, trees, by="length") for system, trees in systems.items()
    }
    best = max(TRIAD[1:], key=lambda system: scores[system].las) if TRIAD[1] in scores else None
    rows = {}
    for system, trees in systems.items():
        both = scores[system], tridep.evaluate(test, trees, punct=False)
        rows[system] = [" / ".join(f"{getattr(s, key):.2f}" for s in both) for key in COLUMNS]
        if best and system != best:
            p_value = tridep.evaluate(test, trees, against=systems[best]).p_value
            rows[system] += [reduction(both[0].las, scores[best].las), f"{p_value:.4f}"]
        else:
            rows[system] += ["", ""]
    table(name, ["LAS", "UAS", "Labels", "Complete match", "Error reduction", "p"], rows)
    rows = {}
    for system in (s for s in scores if s == best or s.endswith(("tri-training", "tritrain"))):
        rows[system] = [
            f"{group.f1:.1f}"
            + (f" ({reduction(group.f1, scores[best].breakdown[length].f1)})" if best else "")
            * (system != best)
            for length, group in scores[system].breakdown.items()
        ]
    table(f"{name}, F1 by arc length", list(next(iter(scores.values())).breakdown), rows)


def main(*names: str, only: str | None = None, threads: int = 1) -> None:
    data = Path(os.environ["TRIDEP_DATA"])
    run = Run(PRESETS["default"].without_clusters(), 0, threads, silent)
    for name in names or TREEBANKS:
        suffix, text = TREEBANKS[name]
        train, test = (read(data / name / f"{part}.{suffix}") for part in ("train", "test"))
        systems: Parses = {}
        if only != "default":
            systems, baselines = as_published(train, test, data / "raw" / text, run)
            scores = [f"{tridep.evaluate(test, trees).uas:.2f}" for trees in baselines.values()]
            table("Baselines, UAS", list(baselines), {name: scores})
        if only != "paper":
            systems |= by_default(train, test, data / "raw" / text, threads)
        report(name, test, systems)


if __name__ == "__main__":
    fire.Fire(main)
