"""Tables of English texts, each with its number of sentences and words that must be there.

A word is `form|lemma|UPOS|label|head's form`, where any part but the first may be empty or missing.
`^form` must start a sentence, and `!word` must not be there.
"""

import re
from pathlib import Path
from typing import NamedTuple


class Case(NamedTuple):
    kind: str
    text: str
    sentences: str
    words: str

    def faults(self, model):
        parsed = model.parse(self.text)
        faults = [wanted for wanted in self.words.split(" ") if not _holds(wanted, parsed)]
        return faults + [f"{len(parsed)} sentences"] * (len(parsed) != int(self.sentences))


def cases(path):
    lines = Path(__file__).with_name("models").joinpath(path).read_text("utf-8").splitlines()[1:]
    return [Case(*map(_unescaped, line.split("\t"))) for line in lines]


def _unescaped(text):
    return re.sub(r"\\u(\w{4})", lambda match: chr(int(match[1], 16)), text.replace(r"\n", "\n"))


def _holds(wanted, parsed):
    if wanted.startswith("!"):
        return not _holds(wanted[1:], parsed)
    if wanted.startswith("^"):
        return any(sentence.forms[0] == wanted[1:] for sentence in parsed)
    return any(
        all(part in ("", own) for part, own in zip(wanted.split("|"), _parts(word, sentence)))
        for sentence in parsed
        for word in sentence
    )


def _parts(word, sentence):
    head = sentence.forms[word.head - 1] if word.head else ""
    return word.form, word.lemma, word.upos, word.deprel.partition(":")[0], head
