"""The method `span` on a bracketed treebank: F1 from gold words.

python -m bench.phrases en_ptb [--preset best] [--raw en --encoder E --raw-words N] [--save MODEL]
"""

import time

import fire

import tridep
from bench.common import data, header, row


def main(treebank: str, raw: str | None = None, save: str | None = None, **options: object) -> None:
    train, dev, test = (data() / treebank / f"{part}.mrg" for part in ("train", "dev", "test"))
    text = raw and data() / "raw" / f"{raw}.txt"
    start = time.process_time()
    model = tridep.train(train, dev=dev, raw=text, method="span", baseline=False, **options)
    seconds, gold = round(time.process_time() - start), tridep.read(test)
    if save:
        model.save(save)
    scores = tridep.evaluate(gold, model.parse(gold, retag=True))
    header("Treebank", "Dev F1", "Test F1", "Test tags", "CPU seconds")
    row(treebank, model.info["dev"]["F1"], scores.f1, scores.tags, seconds)


if __name__ == "__main__":
    fire.Fire(main)
