"""Search beside spaCy's DependencyMatcher, in words a CPU second, on the same gold trees.

python -m bench.search [--copies 5]

spaCy gets its Docs ready-made. `From a file` is the whole command, with its start, on that many
copies of en_ewt_2.16's training file.
"""

import os
import tempfile
from pathlib import Path

import fire
import spacy
from spacy.matcher import DependencyMatcher
from spacy.tokens import Doc

import tridep
from bench.common import data, header, least_seconds, row, run

VERB = {"RIGHT_ID": "v", "RIGHT_ATTRS": {"POS": "VERB"}}


def below(operator: str, **attributes: str) -> dict[str, object]:
    return {
        "LEFT_ID": "v",
        "REL_OP": operator,
        "RIGHT_ID": str(attributes),
        "RIGHT_ATTRS": attributes,
    }


PATTERNS = {
    "{upos:VERB} >nsubj {lemma:she}": [VERB, below(">", DEP="nsubj", LEMMA="she")],
    "{upos:VERB} >obl:agent {}": [VERB, below(">", DEP="obl:agent")],
    "{upos:VERB} >nsubj {}": [VERB, below(">", DEP="nsubj")],
    "{upos:VERB} >nsubj {} >obj {}": [VERB, below(">", DEP="nsubj"), below(">", DEP="obj")],
    "{upos:VERB} >> {upos:PROPN}": [VERB, below(">>", POS="PROPN")],
}


def as_doc(sentence: tridep.Sentence, vocab: spacy.Vocab) -> Doc:
    heads = [word.head - 1 if word.head else word.id - 1 for word in sentence]
    columns = {"pos": sentence.upos, "lemmas": sentence.lemmas, "deps": sentence.deprels}
    return Doc(vocab, sentence.forms, heads=heads, **columns)


def main(copies: int = 5) -> None:
    source = data() / "en_ewt_2.16" / "train.conllu"
    sentences, vocab = tridep.read(source), spacy.blank("en").vocab
    file_words, sample = copies * sum(map(len, sentences)), sentences[::4]
    docs, words = [as_doc(sentence, vocab) for sentence in sample], sum(map(len, sample))
    header("Pattern", "Matches", "spaCy's", "In memory", "spaCy", "Ratio", "From a file")
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "trees.conllu")
        file.write_bytes(source.read_bytes() * copies)
        for pattern, theirs in PATTERNS.items():
            matcher = DependencyMatcher(vocab)
            matcher.add("pattern", [theirs])
            searches = [
                lambda pattern=pattern: sum(1 for _ in tridep.search(pattern, sample)),
                lambda matcher=matcher: sum(len(matcher(doc)) for doc in docs),
            ]
            ours, peer = (words / least_seconds(search, rounds=2) for search in searches)
            whole = run("-m", "tridep", "search", pattern, file, "--output", os.devnull)
            counts = (search() for search in searches)
            speeds = f"{ours:,.0f}", f"{peer:,.0f}", ours / peer, f"{file_words / whole.cpu:,.0f}"
            row(f"`{pattern}`", *counts, *speeds)


if __name__ == "__main__":
    fire.Fire(main)
