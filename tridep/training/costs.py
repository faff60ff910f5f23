"""What training takes, roughly, on cores with AVX2: enough to tell minutes from hours."""

from typing import NamedTuple

USUAL_WORDS = 20_000
NETWORK_GROWTH = 0.4  # a network reads a larger treebank fewer times
ENCODER_WORDS = 550  # that an encoder reads in a CPU second
LABELLED_WORDS = 20_000  # that a teacher without one labels
STUDENT_SECONDS, STUDENT_GROWTH = 35, 0.7  # the first is for `USUAL_WORDS` of silver data
BYTES_A_WORD = 1000
SECOND_THREAD = 0.4  # of the first one's work; further ones help only an encoder


class Cost(NamedTuple):
    """`network_seconds` are for `USUAL_WORDS`. `words_a_second` is the rate of all other work."""

    network_seconds: float
    words_a_second: float
    gigabytes: float


COSTS = {
    "fast": Cost(0, 6000, 0.2),
    "default": Cost(0, 3300, 0.2),
    "accurate": Cost(120, 1500, 0.4),
    "best": Cost(240, 500, 2.0),
}


def training_seconds(preset: str, words: int, threads: int) -> float:
    cost = COSTS[preset]
    network = cost.network_seconds * (words / USUAL_WORDS) ** NETWORK_GROWTH
    return (network + words / cost.words_a_second) / (1 + SECOND_THREAD * (threads > 1))


def labelling_seconds(words: int, runs_encoder: bool, threads: int) -> float:
    return words / (ENCODER_WORDS if runs_encoder else LABELLED_WORDS) / threads


def student_seconds(silver_words: int, treebank_words: int) -> float:
    return STUDENT_SECONDS * ((silver_words + treebank_words) / USUAL_WORDS) ** STUDENT_GROWTH


def gigabytes(preset: str, words: int) -> float:
    return COSTS[preset].gigabytes + words * BYTES_A_WORD / 1e9


def duration(seconds: float) -> str:
    minutes = round(seconds / 60)
    if minutes >= 100:
        return f"about {minutes / 60:.1f} hours"
    return f"about {minutes} minutes" if minutes > 1 else "a minute or less"
