"""The method `span` on a bracketed treebank: F1 from gold words.

python -m bench.phrases en_ptb [--preset best] [--raw en --encoder E --raw-words N] [--save MODEL]
python -m bench.phrases en_masc --model en

A ready `--model` is not scored on the phrases that only some English corpora mark, such as NML.
"""

import time

import fire

import tridep
from bench.common import data, header, row
from tools.english.corpora import brackets


def main(
    treebank: str,
    raw: str | None = None,
    save: str | None = None,
    model: str | None = None,
    **options: object,
) -> None:
    train, dev, test = (data() / treebank / f"{part}.mrg" for part in ("train", "dev", "test"))
    text, start = raw and data() / "raw" / f"{raw}.txt", time.process_time()
    if model:
        parser, read = tridep.load(model), brackets
    else:
        parser = tridep.train(train, dev=dev, raw=text, method="span", baseline=False, **options)
        read = tridep.read
    seconds = round(time.process_time() - start)
    if save:
        parser.save(save)
    on_dev, on_test = (
        tridep.evaluate(gold, parser.parse(gold, retag=True, phrases=True))
        for gold in map(read, (dev, test))
    )
    header("Treebank", "Dev F1", "Test F1", "Test tags", "CPU seconds")
    row(treebank, on_dev.f1, on_test.f1, on_test.tags, seconds)


if __name__ == "__main__":
    fire.Fire(main)
