"""Accuracy on test files, by the official UD scorer.

python -m bench.accuracy [TREEBANK...] [--preset P] [--encoder E] [--models FOLDER]
python -m bench.accuracy en_gum --model en --part dev
"""

import fire
import numpy as np

import tridep
from bench.common import folder_of, header, official_scores, row, trained

TREEBANKS = (
    "en_ewt",
    "wo_wtb",
    "af_afribooms",
    "vi_vtb",
    "ug_udt",
    "pt_bosque",
    "zh_gsd",
    "ru_taiga",
    "fr_sequoia",
)
FROM_WORDS = ("UPOS", "UFeats", "Lemmas", "UAS", "LAS")
FROM_TEXT = ("Words", "Sentences", "LAS")
BINS = 10


def calibration_error(model: tridep.Model, gold: list[tridep.Sentence]) -> str:
    """The expected calibration error of `--confidence`, over bins of equal width."""
    try:
        parsed = model.parse(gold, retag=True, confidence=True, threads=1)
    except tridep.UsageError:
        return "-"
    chances = np.concatenate([sentence.confidences for sentence in parsed])
    right = np.concatenate([np.equal(g.heads, p.heads) for g, p in zip(gold, parsed)])
    bins = np.minimum(BINS - 1, (chances * BINS).astype(int))
    return f"{np.abs(np.bincount(bins, chances - right)).sum() / len(right):.3f}"


def main(
    *treebanks: str,
    preset: str = "default",
    encoder: str | None = None,
    model: str | None = None,
    models: str = "build/models",
    part: str = "test",
) -> None:
    header("Treebank", *FROM_WORDS, "ECE", *(f"Text: {name}" for name in FROM_TEXT))
    for name in treebanks or TREEBANKS:
        path = model or trained(name, preset, models, encoder)
        loaded, test = tridep.load(path), folder_of(name) / f"{part}.conllu"
        gold, text = tridep.read(test), test.with_suffix(".txt").read_text("utf-8")
        words = official_scores(test, loaded.parse(gold, retag=True, threads=1))
        plain = official_scores(test, loaded.parse(text, threads=1))
        error = calibration_error(loaded, gold)
        row(name, *map(words.get, FROM_WORDS), error, *map(plain.get, FROM_TEXT))


if __name__ == "__main__":
    fire.Fire(main)
