"""What a word costs in a very long sentence, beside its usual cost.

python -m bench.long_sentences [MODEL...]

The long sentences are runs of EWT's dev sentences, so each word but their roots has a known head.
"""

from functools import partial

import fire

import tridep
from bench.common import data, header, least_seconds, row

LENGTHS = (200, 400, 1000)
WORDS = 4000


def main(*models: str) -> None:
    gold = tridep.read(data() / "en_ewt_2.16" / "dev.conllu")[:800]
    forms = [word.form for sentence in gold for word in sentence]
    offsets = [word.head and word.head - word.id for sentence in gold for word in sentence]
    header("Model", "Words in a sentence", "Cost of a word", "UAS")
    for name in models or ("en", "en-fast"):
        parse = partial(tridep.load(name).parse, threads=1)
        usual = least_seconds(partial(parse, [sentence.forms for sentence in gold])) / len(forms)
        for length in LENGTHS:
            long = [forms[start : start + length] for start in range(0, WORDS, length)]
            cost = least_seconds(partial(parse, long), 2) / WORDS
            found = ((word.head or 0) - word.id for sentence in parse(long) for word in sentence)
            right = [own == other for own, other in zip(offsets, found) if own]
            row(name, length, cost / usual, 100 * sum(right) / len(right))


if __name__ == "__main__":
    fire.Fire(main)
