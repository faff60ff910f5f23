"""spaCy as a process of its own, from file to file. Prints the CPU seconds after the loading.

python -m bench.spacy_peer MODEL TOKENS OUTPUT
"""

import sys
import time

import spacy
from spacy.tokens import Doc


def parse(model: str, source: str, output: str) -> float:
    """Tags, lemmas and trees for tokenised lines. Named entities are left out, as we have none."""
    nlp = spacy.load(model, exclude=["ner"])
    start = time.process_time()
    with open(source, encoding="utf-8") as lines, open(output, "w", encoding="utf-8") as file:
        for doc in nlp.pipe(Doc(nlp.vocab, line.split()) for line in lines):
            for word in doc:
                cells = word.text, word.lemma_, word.pos_, word.tag_, word.head.i, word.dep_
                print(word.i, *cells, sep="\t", file=file)
    return time.process_time() - start


if __name__ == "__main__":
    print(parse(*sys.argv[1:]))
