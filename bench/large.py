"""Training time and memory as a treebank grows: `python -m bench.large [COPIES...]`.

The treebank is en_ewt, copied. Each copy respells the rarer words in its own way, so that the
vocabulary grows at least as fast as in real text.
"""

import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from string import ascii_lowercase

import tridep
from bench.common import data, header, row, run

COMMON = 20  # a lemma that is seen this often stays as it is
RESPELLED = 0.5  # the share of the others that a copy changes


def copies(source: Path, count: int) -> Iterator[tridep.Sentence]:
    seen = Counter(lemma for sentence in tridep.read(source) for lemma in sentence.lemmas)
    rare = [lemma for lemma, times in seen.items() if times < COMMON and lemma.isalpha()]
    yield from tridep.read(source)
    for number in range(1, count):
        rng = random.Random(number)
        marks = {lemma: rng.choice(ascii_lowercase) for lemma in rare if rng.random() < RESPELLED}
        for sentence in tridep.read(source):
            for i, lemma in enumerate(sentence.lemmas):
                for column in (sentence.forms, sentence.lemmas) if lemma in marks else ():
                    column[i] = column[i][0] + marks[lemma] + column[i][1:]
            sentence.comments = [line for line in sentence.comments if "# text" not in line]
            yield sentence


def main(counts: list[int]) -> None:
    folder = data() / "en_ewt"
    header("Copies", "Words", "Word types", "CPU s", "CPU s a copy", "Peak MB", "Dev LAS")
    for count in counts:
        with tempfile.TemporaryDirectory() as scratch:
            train, model = Path(scratch, "train.conllu"), Path(scratch, "model.tridep")
            tridep.write(copies(folder / "train.conllu", count), train)
            forms = Counter(form for sentence in tridep.read(train) for form in sentence.forms)
            options = ["--dev", folder / "dev.conllu", "--threads", 1]
            cost = run("-m", "tridep", "train", train, "--model", model, *options)
            las = tridep.load(model).info["dev"]["LAS"]
        figures = forms.total(), len(forms), cost.cpu, cost.cpu / count, cost.megabytes
        row(count, *(f"{figure:,.0f}" for figure in figures), las)


if __name__ == "__main__":
    main(list(map(int, sys.argv[1:])) or [1, 10])
