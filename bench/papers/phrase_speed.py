"""Words a second of the phrase-structure parser beside UDPipe 1, on one thread, in one run.

    python -m bench.papers.phrase_speed UDPIPE_MODEL [TRIDEP_MODEL...]

Both tag and parse the words of en_ptb's test file. Without a tridep model, the default is trained.
"""

from collections.abc import Callable

import fire
import ufal.udpipe

import tridep
from bench.common import data, header, least_seconds, row

ROUNDS = 7


def udpipe(path: str, sentences: list[list[str]]) -> Callable[[], object]:
    model = ufal.udpipe.Model.load(path)
    if model is None:
        raise SystemExit(f"{path} is not a UDPipe 1 model")

    def run() -> None:
        for words in sentences:
            sentence = ufal.udpipe.Sentence()
            for word in words:
                sentence.addWord(word)
            model.tag(sentence, model.DEFAULT)
            model.parse(sentence, model.DEFAULT)

    return run


def main(udpipe_model: str, *models: str) -> None:
    folder = data() / "en_ptb"
    sentences = [sentence.forms for sentence in tridep.read(folder / "test.mrg")]
    ours = {path: tridep.load(path) for path in models} or {
        "tridep": tridep.train(folder / "train.mrg", dev=folder / "dev.mrg")
    }
    runs = {"UDPipe 1": udpipe(udpipe_model, sentences)}
    runs |= {name: lambda m=model: m.parse(sentences, threads=1) for name, model in ours.items()}
    seconds = dict.fromkeys(runs, float("inf"))
    for _ in range(ROUNDS):  # in turn, so that a busy spell slows all alike
        for name, run in runs.items():
            seconds[name] = min(seconds[name], least_seconds(run, 1))
    words = sum(map(len, sentences))
    header("Parser", "Words a second", "Against UDPipe 1")
    for name, taken in seconds.items():
        row(name, f"{words / taken:,.0f}", seconds["UDPipe 1"] / taken)


if __name__ == "__main__":
    fire.Fire(main)
