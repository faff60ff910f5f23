"""What teaching gains with 1,000 trees: LAS on the test file from gold words, and the speed kept.

python -m bench.raw_text [en|da|zh|pt ...] [--presets fast,default] [--encoder E] [--raw-words N]
                         [--models FOLDER]

The students are kept in the folder `--models`, where `bench.frontier` finds the English ones.
"""

from functools import partial
from pathlib import Path

import fire

import tridep
from bench.common import data, header, least_seconds, row

TREEBANKS = {"en": "en_ewt", "da": "da_ddt", "zh": "zh_gsd", "pt": "pt_bosque"}
SIZE = 1000


def read(language: str, part: str) -> list[tridep.Sentence]:
    return tridep.read(next((data() / TREEBANKS[language]).glob(f"{part}.conll*")))


def treebank(language: str) -> list[tridep.Sentence]:
    """Evenly spaced sentences. English has a file of 1,000 ready."""
    sentences = read(language, "train-1k" if language == "en" else "train")
    return [sentences[i * len(sentences) // SIZE] for i in range(SIZE)]


def compare(language: str, preset: str, folder: Path, **teaching: object) -> None:
    train = partial(tridep.train, treebank(language), dev=read(language, "dev"), preset=preset)
    models = train(), train(raw=data() / "raw" / f"{language}.txt", baseline=False, **teaching)
    folder.mkdir(parents=True, exist_ok=True)
    models[1].save(folder / f"{TREEBANKS[language]}-1k.{preset}.taught.tridep")
    test = read(language, "test")
    parses = [partial(model.parse, test, retag=True, threads=1) for model in models]
    before, after = (tridep.evaluate(test, parse()).las for parse in parses)
    old, new = map(min, zip(*([least_seconds(parse, 1) for parse in parses] for _ in range(5))))
    taught = models[1].info["teaching"]
    shown = taught["words"], taught["teacher"]["LAS"], before, after, f"{old / new:.0%}"
    row(TREEBANKS[language], preset, *shown)


def main(
    *languages: str,
    presets: tuple[str, ...] | str = ("fast", "default", "accurate"),
    encoder: str | None = None,
    raw_words: int | None = None,
    models: str = "build/models",
) -> None:
    header("Treebank", "Preset", "Raw words", "Teacher on dev", "Alone", "Taught", "Speed kept")
    for language in languages or TREEBANKS:
        for preset in [presets] if isinstance(presets, str) else presets:
            compare(language, preset, Path(models), encoder=encoder, raw_words=raw_words)


if __name__ == "__main__":
    fire.Fire(main)
