"""What --raw gains: LAS on the test file from gold words, parsing speed, and a learning curve.

python -m bench.raw_text [en|da|zh|pt ...] [--sizes 100,300,1000]
"""

import time
from functools import cache
from pathlib import Path
from typing import NamedTuple

import fire

import tridep
from bench.common import data, header

CURVE = Path(__file__).parent.parent / "docs" / "learning-curve.svg"
TREEBANKS = {"en": "en_ewt", "da": "da_ddt", "zh": "zh_gsd", "pt": "pt_bosque"}
TABLE_SIZE = 1000
SPEED_ROUNDS = 5


class Result(NamedTuple):
    upos: float
    las: float
    training: float  # CPU seconds
    speed: float  # words for each CPU second


@cache
def read(language: str, part: str) -> list[tridep.Sentence]:
    folder = data() / TREEBANKS[language]
    return list(tridep.read(next(folder.glob(f"{part}.conll*"))))


def treebank(language: str, size: int) -> list[tridep.Sentence]:
    """Evenly spaced sentences. English has a file of 1,000 ready."""
    sentences = read(language, "train-1k" if language == "en" and size <= 1000 else "train")
    return [sentences[i * len(sentences) // size] for i in range(min(size, len(sentences)))]


def parse_time(model: tridep.Model, sentences: list[tridep.Sentence]) -> float:
    start = time.process_time()
    model.parse(sentences, retag=True, threads=1)
    return time.process_time() - start


@cache
def compare(language: str, size: int) -> list[Result]:
    """Without raw text and with it. English has no dev file, like the shortest command."""
    dev = None if language == "en" else read(language, "dev")
    test, models, seconds = read(language, "test"), [], []
    for raw in (None, data() / "raw" / f"{language}.txt"):
        start = time.process_time()
        models.append(tridep.train(treebank(language, size), dev=dev, raw=raw, threads=1))
        seconds.append(time.process_time() - start)
    times = [[parse_time(model, test) for model in models] for _ in range(SPEED_ROUNDS)]
    results = []
    for model, training, parsing in zip(models, seconds, map(min, zip(*times))):
        scores = tridep.evaluate(test, model.parse(test, retag=True, threads=1)).as_dict()
        results.append(
            Result(scores["upos"], scores["las"], training, sum(map(len, test)) / parsing)
        )
    old, new = results
    print(
        f"| {TREEBANKS[language]} | {size} | {old.upos:.2f} → {new.upos:.2f} "
        f"| {old.las:.2f} → {new.las:.2f} | {new.las - old.las:+.2f} "
        f"| {new.speed / old.speed:.0%} | {old.training:.0f} → {new.training:.0f} |",
        flush=True,
    )
    return results


def plot(curve: dict[int, list[float]]) -> None:
    """`curve` has the LAS without raw text and with it, for each size."""
    import matplotlib
    from matplotlib.figure import Figure

    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "tridep"})
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes, sizes = figure.subplots(), list(curve)
    plain, taught = zip(*curve.values())
    axes.plot(sizes, taught, "o-", label="with --raw")
    axes.plot(sizes, plain, "s--", label="treebank alone")
    axes.set(xscale="log", xlabel="Training sentences (en_ewt)", ylabel="LAS on the test file")
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(CURVE, metadata={"Date": None, "Creator": None})


def main(*languages: str, sizes: tuple[int, ...] = (100, 300, 1000)) -> None:
    header("Treebank", "Sentences", "UPOS", "LAS", "Gain", "Speed kept", "Training, CPU s")
    for language in languages or TREEBANKS:
        compare(language, TABLE_SIZE)
    if sizes:
        plot({size: [result.las for result in compare("en", size)] for size in sorted(sizes)})


if __name__ == "__main__":
    fire.Fire(main)
