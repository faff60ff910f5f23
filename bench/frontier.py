"""Accuracy against speed: our presets and UDPipe 1, trained on `en_ewt/train-1k`, and spaCy.

python -m bench.frontier [--models FOLDER] [--plot docs/frontier.svg] [--spacy NAME|FOLDER]

Each tags and parses the gold words of the test file, on one thread, with its model loaded. spaCy's
ready model has other labels, so it gets only a speed. `--spacy train` trains one on the same file.
"""

import math
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import fire
import matplotlib.pyplot as plt
from threadpoolctl import threadpool_limits

import tridep
from bench.common import header, official_scores, peer, row, run, trained, treebank

NAME = "en_ewt-1k"
ROUNDS = 7
SCORES = ("UPOS", "UFeats", "Lemmas", "UAS", "LAS")
SPACY_STAGES = "tagger,morphologizer,trainable_lemmatizer,parser"


def train_spacy(models: str) -> Path:
    """spaCy's own recipe for the CPU. It stops when dev stops improving, and keeps the best."""
    folder = Path(models, "spacy")
    if not (folder / "finished").exists():  # `model-best` is there after an interruption too
        folder.mkdir(parents=True, exist_ok=True)
        train, config = treebank(NAME)[0], folder / "config.cfg"
        for source in (train, train.with_name("dev.conllu")):
            run("-m", "spacy", "convert", source, folder)
        run("-m", "spacy", "init", "config", config, "-F", "-l", "en", "-p", SPACY_STAGES)
        paths = [
            "--paths.train",
            folder / f"{train.stem}.spacy",
            "--paths.dev",
            folder / "dev.spacy",
        ]
        run("-m", "spacy", "train", config, "--output", folder, *paths)
        (folder / "model-best").rename(folder / "finished")
    return folder / "finished"


def parse_spacy(nlp, words: list[list[str]]) -> list[tridep.Sentence]:
    from spacy.tokens import Doc

    docs = (Doc(nlp.vocab, w, sent_starts=[True] + [False] * (len(w) - 1)) for w in words)
    return [
        tridep.Sentence(
            [t.text for t in doc],
            lemmas=[t.lemma_ or "_" for t in doc],
            upos=[t.pos_ or "_" for t in doc],
            feats=[str(t.morph) or "_" for t in doc],
            heads=_single_root([0 if t.head == t else t.head.i + 1 for t in doc]),
            deprels=[t.dep_.lower() for t in doc],
        )
        for doc in nlp.pipe(docs)
    ]


def _single_root(heads: list[int]) -> list[int]:
    root = heads.index(0) + 1
    return [head or (0 if word == root else root) for word, head in enumerate(heads, 1)]


def measure(models: str, spacy_model: str) -> dict[str, tuple[float, dict[str, float]]]:
    """Words a second and scores, for each parser."""
    import spacy

    test = treebank(NAME)[1] / "test.conllu"
    words = [sentence.forms for sentence in tridep.read(test)]
    count, results = sum(map(len, words)), {}
    parsers = {
        preset: partial(tridep.load(trained(NAME, preset, models)).parse, words, threads=1)
        for preset in ("fast", "default", "accurate", "best")
    }
    for preset in ("fast", "default", "accurate"):  # students, if `bench.raw_text` has left them
        if (path := Path(models, f"{NAME}.{preset}.taught.tridep")).exists():
            parsers[f"{preset}, taught"] = partial(tridep.load(path).parse, words, threads=1)
    nlp = spacy.load(
        train_spacy(models) if spacy_model == "train" else spacy_model, exclude=["ner"]
    )
    parsers["best"].func(words[:1])  # loads the encoder
    parsers["spaCy"] = partial(parse_spacy, nlp, words)
    trees: dict[str, list[tridep.Sentence]] = {}
    seconds = dict.fromkeys(parsers, math.inf)
    with threadpool_limits(1):
        for turn, name in product(range(ROUNDS), parsers):  # so that a slow spell hits all alike
            if turn == 0 or name not in ("best", "spaCy"):
                start = time.process_time()
                trees[name] = parsers[name]()
                seconds[name] = min(seconds[name], time.process_time() - start)
    for name in parsers:
        is_scored = name != "spaCy" or spacy_model == "train"
        results[name] = (
            count / seconds[name],
            official_scores(test, trees[name]) if is_scored else {},
        )
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "in.conllu"), Path(folder, "out.conllu")
        tridep.write(map(tridep.Sentence, words), source)
        cost = run("-m", "bench.udpipe", "parse", peer(NAME), "conllu", source, output)
        results["UDPipe 1"] = count / float(cost.output), official_scores(test, output)
    return results


def main(
    models: str = "build/models", plot: str = "docs/frontier.svg", spacy: str = "en_core_web_sm"
) -> None:
    results = measure(models, spacy)
    header("Parser", *SCORES, "Words a second", "Against UDPipe 1")
    plt.rcParams |= {"svg.fonttype": "none", "svg.hashsalt": "tridep"}
    figure, axes = plt.subplots(figsize=(7.2, 4.2), layout="constrained")
    for name, (speed, scores) in results.items():
        ratio = speed / results["UDPipe 1"][0]
        row(name, *(scores.get(score, "") for score in SCORES), f"{speed:,.0f}", f"{ratio:.1f}×")
        if not scores:
            axes.axvline(ratio, color="#777777", linestyle=":")
            axes.text(ratio, 0.96, " spaCy's speed", transform=axes.get_xaxis_transform(), va="top")
            continue
        color = (
            "#777777" if name in ("spaCy", "UDPipe 1") else "#c2410c" if "," in name else "#0b6bcb"
        )
        axes.scatter(ratio, scores["LAS"], color=color)
        axes.annotate(
            name, (ratio, scores["LAS"]), (-7, -3), textcoords="offset points", ha="right"
        )
    axes.set(xscale="log", xlabel="Speed, as a multiple of UDPipe 1's", ylabel="LAS")
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.margins(0.12, 0.18)
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(plot, metadata={"Date": None, "Creator": None})


if __name__ == "__main__":
    fire.Fire(main)
