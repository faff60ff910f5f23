"""Rebuilds the bundled English models.

    ./dev python tools/build_models.py TREEBANK_FOLDER RAW_TEXT LEXICON

The folder has train.conllu and dev.conllu of UD English-EWT. The lexicon is the output of
wordnet_lexicon.py. The teacher and its labels are cached, so a second run trains only the students.
"""

import sys
from pathlib import Path

import tridep

ENCODER = "FacebookAI/roberta-base"
RAW_WORDS = 2_000_000
KINDS = {  # the graph parser learns 2 LAS more from a teacher than the transition parser
    "en": {"preset": "accurate"},
    "en-fast": {"preset": "fast", "method": "svm"},
}
MODELS = Path(__file__).parents[1] / "tridep" / "models"


def build(name: str, treebank: str, raw: str, lexicon: str) -> tridep.Model:
    return tridep.train(
        Path(treebank, "train.conllu"),
        dev=Path(treebank, "dev.conllu"),
        raw=raw,
        raw_words=RAW_WORDS,
        encoder=ENCODER,
        lexicon=lexicon,
        progress=lambda step: step.note and print(step.note, file=sys.stderr),
        **KINDS[name],
    )


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    for name in KINDS:
        build(name, *sys.argv[1:]).save(MODELS / f"{name}.tridep")
