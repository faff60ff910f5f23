"""Tiny models as each release saved them, with their output, so that later ones must open them.

    ./dev python tests/saved_models.py

adds the kinds that no format has yet. Give a new name to a kind that a new format changes, and
never change the files of a published release.
"""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import tiny_encoder
import toy
import toy_phrases

import tridep
from tridep.pipeline.model_file import FORMAT_VERSION
from tridep.tokenizer.probe import Probe

FOLDER = Path(__file__).parent / "saved"
CURRENT = FOLDER / f"format-{FORMAT_VERSION}"
ENCODER = FOLDER / "encoder"  # of the `best` models
SETTINGS = {
    "svm": {},
    "fast": {"preset": "fast"},
    "accurate": {"preset": "accurate"},
    "raw": {"raw": True},
    "boost": {"method": "boost", "rounds": 2},
    "convex": {"method": "convex", "raw": True, "iterations": 2},
    "transition": {"method": "transition"},
    "stack": {"method": "stack", "folds": 2},
    "tritrain": {"method": "tritrain", "raw": True, "raw_sentences": 100},
    "two-networks": {"preset": "accurate", "seed": 1},
    "vectors": {"preset": "accurate", "vectors": True},
    "subwords": {"preset": "accurate", "encoder": True},
    "best": {"preset": "best"},
    "best-rounded": {"preset": "best", "seed": 1},
    "best-probe": {"preset": "best"},
    "tagger": {"preset": "fast"},
    "pcfgla": {"method": "pcfgla", "cycles": 2, "preset": "fast"},
    "rules": {},
    "neural": {"method": "neural", "size": 16},
    "student": {"method": "neural", "size": 16, "raw": True, "encoder": True, "baseline": False},
    "best-heads": {"preset": "best", "size": 16},
    "span": {"method": "span", "size": 16},
    "both-trees": {"method": "neural", "size": 16},
}
# Most of it is unlike the treebank, so that the output hangs on small weights.
TEXT = (
    "The old farmer didn't paint the boats today of Anna. Near the quiet river, strangers who "
    "admired Omar's 12 songs followed the happy teacher and greeted Zoë in Lagos!\n\n"
    "we bkoted the dmaker of the tbumish ktader in the green market"
)


def path(name):
    """The newest model of this kind, or where it belongs."""
    return max(FOLDER.glob(f"*/{name}.tridep"), default=CURRENT / f"{name}.tridep")


def plain_paths():
    """The newest of each kind that parses without an extra."""
    return [path(name) for name in SETTINGS if not name.startswith("best")]


def write_output(model, output):
    has_both = "phrases" in model.info
    sentences = model.parse(TEXT, phrases=has_both)
    for sentence in sentences:  # the paragraph marks come from the text, and not from the model
        sentence.comments = [line for line in sentence.comments if line != "# newpar"]
    usual = "conllu" if sentences[0].tree is None else "brackets"
    tridep.write(sentences, output, format="json" if has_both else usual)


def train(name, raw):
    folder, settings = raw.parent, dict(SETTINGS[name])
    makers = {
        "raw": lambda: raw,
        "vectors": lambda: toy.write_vectors(folder / "words.vec"),
        "encoder": lambda: tiny_encoder.make(folder / "tiny", "xlm-roberta"),
    }
    settings |= {key: make() for key, make in makers.items() if key in settings}
    if settings.get("preset") == "best":
        settings["encoder"] = ENCODER
    source = toy_phrases if name in ("pcfgla", "span") else toy
    sentences, dev = source.treebank(30), source.treebank(10, seed=1)
    if name == "both-trees":
        sentences += toy_phrases.treebank(30)
    if name == "tagger":
        sentences = [replace(sentence, heads=[], deprels=[]) for sentence in sentences]
    if name == "best-probe":  # a random encoder earns no probe, so it is given one
        for sentence in sentences:
            sentence.misc, sentence.comments = ["SpaceAfter=No"] * len(sentence), []
    model = tridep.train(sentences, dev=dev, **settings)
    if name == "best-probe":
        weights = np.random.default_rng(0).standard_normal((32, 3), np.float32)
        model._pipeline.tokenizer.segmenter.probe = Probe(weights, weights[0])
    return model


def add_missing():
    CURRENT.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        raw = Path(folder, "raw.txt")
        raw.write_text("".join(" ".join(s.forms) + "\n" for s in toy.treebank(1500, seed=2)))
        for name in SETTINGS:
            if not path(name).exists():
                model = train(name, raw)
                if "encoder" in model.info:  # a path of this machine; the test names the folder
                    model._pipeline.analyzer.encoder().name = ENCODER.name
                    model._pipeline.info["encoder"] = ENCODER.name
                model.save(path(name))
                write_output(model, path(name).with_suffix(".expected"))
                print(f"{path(name)}: {path(name).stat().st_size:,} bytes")


if __name__ == "__main__":
    add_missing()
